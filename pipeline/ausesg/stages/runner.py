"""What every stage does besides its work: check its inputs, and keep errors plain."""

import gc
import shutil
import signal
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from threadpoolctl import threadpool_limits

from ausesg.basics import files
from ausesg.basics.errors import InputError, listing, plain_errors
from ausesg.basics.fingerprint import require_recorded_code
from ausesg.pipeline.settings.params import Settings, read_settings

_OUT_OF_DATE_PREFIX = "OUT-OF-DATE-"
_OUT_OF_DATE_BANNER = (
    '<div id="out-of-date" style="background:#a40000;color:#fff;padding:1em;font-weight:bold;'
    'position:sticky;top:0;z-index:9;print-color-adjust:exact">OUT OF DATE. A later '
    "<code>dvc repro</code> started and has not finished. This page shows the run before it.</div>"
)


def run(stage: Callable[[Settings], None], changes_results: bool = True) -> None:
    """Run a stage on params.yaml. If it changes results, or fails, the old report is marked."""
    # The matrices are small: more BLAS threads would only slow them, and could change rounding.
    with plain_errors(), threadpool_limits(1):
        signal.signal(signal.SIGINT, signal.default_int_handler)
        gc.freeze()  # the collector need not walk the imports, now or in a fork
        try:
            require_recorded_code()
            if changes_results:
                mark_report_out_of_date()
            stage(read_settings())
        except BaseException:
            with suppress(InputError):  # the first fault is the one to report
                mark_report_out_of_date()
            raise
    gc.freeze()  # nor anything on the way out


def mark_report_out_of_date(folder: Path = Path("reports")) -> None:
    """Put a banner on the report's page, and a prefix on the names of its other files.

    DVC leaves later stages' outputs in place when one fails. It replaces this folder once the
    pipeline gets through, as the marks count as a change to it.

    Windows will not rename an open file. The others are marked, and the next call finishes the job.
    """
    locked = []
    for item in sorted(folder.glob("[!~]*")):  # Excel's own lock files start with ~
        try:
            if item.name == "index.html":
                _add_banner(item)
            elif not item.name.startswith(_OUT_OF_DATE_PREFIX):
                marked = folder / f"{_OUT_OF_DATE_PREFIX}{item.name}"
                shutil.rmtree(marked, ignore_errors=True)  # an older one
                item.replace(marked)
        except PermissionError:
            locked.append(item)
    if locked:
        raise InputError(
            f"{listing(locked)}: cannot be marked out of date. Close the file in Excel, or in "
            "whatever has it open, then run `dvc repro` again."
        )


def _add_banner(page: Path) -> None:
    text = page.read_text("utf-8")
    if _OUT_OF_DATE_BANNER not in text:
        marked = text.replace("<title>", "<title>OUT OF DATE: ", 1)
        files.write(page, marked.replace("<body>", f"<body>{_OUT_OF_DATE_BANNER}", 1))
