"""Look for what is suspect in the data."""

from ausesg.pipeline import store
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.data.checks import check_data
from ausesg.pipeline.data.ingest import Ingested
from ausesg.pipeline.settings.params import Settings
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    checked = check_data(store.load(Ingested), store.load(Data), settings.checks)
    store.save(checked)
    for finding in checked.findings.query("status == 'warn'").itertuples():
        print(f"{finding.series}, {finding.check}: {finding.detail}")


if __name__ == "__main__":
    run(main)
