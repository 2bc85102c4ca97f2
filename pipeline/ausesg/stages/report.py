"""Write reports/, and keep a copy of the calibration that it describes."""

from pathlib import Path

from ausesg import files, store
from ausesg.report.context import Context
from ausesg.report.publish import publish
from ausesg.settings import Settings
from ausesg.stages.runner import run


def main(settings: Settings) -> None:
    context = Context.load(settings)
    publish(context, Path("reports"))
    end = context.calibration.provenance.windows["quarterly"].end
    copy = Path("history") / f"{end}-{context.calibration.id}.json"
    files.write(copy, (store.OUTPUTS / "calibration.json").read_bytes())
    print(f"Wrote reports/index.html, and kept the calibration as {copy}")


if __name__ == "__main__":
    run(main)
