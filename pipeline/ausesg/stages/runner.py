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

_MARK = "OUT-OF-DATE-"
_BANNER = (
    '<div id="out-of-date" style="background:#a40000;color:#fff;padding:1em;font-weight:bold;'
    'position:sticky;top:0;z-index:9;print-color-adjust:exact">OUT OF DATE. A later '
    "<code>dvc repro</code> started and has not finished. This page shows the run before it.</div>"
)


def run(stage: Callable[[Settings], None], changes_results: bool = True) -> None:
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
    """DVC leaves later stages' outputs in place when one fails. It replaces this folder once the
    pipeline gets through, as the marks count as a change to it.

    Windows will not rename an open file. The rest are marked, and the next call finishes the job.
    """
    held = []
    for item in sorted(folder.glob("[!~]*")):  # Excel's own lock files start with ~
        try:
            if item.name == "index.html":
                _add_banner(item)
            elif not item.name.startswith(_MARK):
                shutil.rmtree(folder / f"{_MARK}{item.name}", ignore_errors=True)  # an older one
                item.replace(folder / f"{_MARK}{item.name}")
        except PermissionError:
            held.append(item)
    if held:
        raise InputError(
            f"{listing(held)}: cannot be marked out of date. Close the file in Excel, or in "
            "whatever has it open, then run `dvc repro` again."
        )


def _add_banner(page: Path) -> None:
    if _BANNER not in (text := page.read_text("utf-8")):
        marked = text.replace("<title>", "<title>OUT OF DATE: ", 1)
        files.write(page, marked.replace("<body>", f"<body>{_BANNER}", 1))
