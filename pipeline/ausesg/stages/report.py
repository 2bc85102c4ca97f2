"""Write reports/, and keep a copy of the calibration that it describes."""

from pathlib import Path

from ausesg.basics import files
from ausesg.pipeline import store
from ausesg.pipeline.assembly.report import publish
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.settings.params import Settings
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    context = Context.load(settings)
    publish(context, Path("reports"))
    last_quarter = context.calibration.provenance.windows["quarterly"].end
    copy = Path("history") / f"{last_quarter}-{context.calibration.id}.json"
    files.write(copy, (store.OUTPUTS / "calibration.json").read_bytes())
    print(f"Wrote reports/index.html, and kept the calibration as {copy}")


if __name__ == "__main__":
    run(main)
