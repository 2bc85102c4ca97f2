"""Download a dataset's public files. A file is replaced only by one that holds its series."""

import hashlib
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cache, partial
from pathlib import Path
from typing import Literal, NamedTuple
from urllib.parse import urlsplit

import pandas as pd
import requests

from ausesg.basics import files
from ausesg.basics.errors import InputError
from ausesg.basics.version import __version__
from ausesg.pipeline.data.archives import unzipped
from ausesg.pipeline.data.description import Dataset, Source
from ausesg.pipeline.data.ingest import format_of
from ausesg.reading.reader import DataFile
from ausesg.reading.sheets import MAX_DATA_FILE_BYTES

Progress = Callable[[str, int, int | None], None]  # file, bytes so far, bytes in all
FileProgress = Callable[[int, int | None], None]  # the same, of one file

DOWNLOAD_ATTEMPTS = 3
FIRST_RETRY_SECONDS = 1.0  # the pause doubles with each retry
HOSTS_WITHOUT_USER_AGENT = {"fred.stlouisfed.org"}  # they stall on any but requests' default
_TIMEOUTS_FOR_A_TRANSFER = 20
_BINARY_SIGNATURES = (b"PK", b"\xd0\xcf")  # the first bytes of .zip or .xlsx, and of .xls


@dataclass(frozen=True)
class Outcome:
    """What became of one file, as `ausesg fetch` prints it."""

    file: str
    status: Literal["updated", "unchanged", "failed", "skipped", "by hand"]
    detail: str


class _Download(NamedTuple):
    content: bytes
    last_modified: str  # the server's header, or empty


class _Span(NamedTuple):
    series: str
    first: pd.Timestamp
    last: pd.Timestamp


class _TransientFault(Exception):
    """A fault that another attempt may not meet."""


def fetch(dataset: Dataset, folder: Path, timeout: float, progress: Progress) -> Iterator[Outcome]:
    """Update each file that has an address, and say how to get each of the others."""
    for file, sources in _sources_by_file(dataset).items():
        path = folder / file
        url = dataset.downloads.get(file)
        if url is None:
            advice = dataset.by_hand.get(file, "")
            yield Outcome(file, "by hand", f"{_what_to_do(path, sources)} at {path}. {advice}")
            continue
        try:
            if not path.resolve().is_relative_to(folder.resolve()):
                raise InputError("downloads stay inside the data folder")
            yield _update(file, path, url, sources, timeout, partial(progress, file))
        except InputError as error:
            wanted = f"the file inside {url}" if url.lower().endswith(".zip") else url
            remedy = f"Save {wanted} by hand as {path}, or correct the address under `downloads`."
            detail = f"{str(error).rstrip('.')}. {remedy}"
            is_dispensable = _can_do_without(dataset, folder, file)
            yield Outcome(file, "skipped" if is_dispensable else "failed", detail)


def _sources_by_file(dataset: Dataset) -> dict[str, list[Source]]:
    sources: dict[str, list[Source]] = {}
    for series in dataset.everything().values():
        for source in series.sources:
            if source.file:
                sources.setdefault(source.file, []).append(source)
    return sources


def _what_to_do(path: Path, sources: list[Source]) -> str:
    """How the advice on a file without an address begins."""
    if path.exists():
        return "Keep it up to date"
    if all(source.optional or source.stand_in for source in sources):
        return "It is optional; save it"
    return "It is missing; save it"


def _can_do_without(dataset: Dataset, folder: Path, file: str) -> bool:
    """Whether each use of the file is optional, or a stand-in for another file that is there."""
    for series in dataset.everything().values():
        uses = [source for source in series.sources if source.file == file]
        other_files = [
            source.file for source in series.sources if source.file and source.file != file
        ]
        for source in uses:
            has_another = any((folder / other).exists() for other in other_files)
            if not (source.optional or (source.stand_in and has_another)):
                return False
    return True


# Replacing one file


def _update(
    file: str, path: Path, url: str, sources: list[Source], timeout: float, progress: FileProgress
) -> Outcome:
    """Replace the file by its download, if that holds each series over at least the old span."""
    try:
        old_spans = _spans(path, sources)
    except InputError:
        old_spans = None  # missing or unusable, so anything sound is better
    headers = _user_agent_header(url)
    if old_spans and (last_modified := _last_modified(path)):
        headers["If-Modified-Since"] = last_modified

    download = _download(url, headers, timeout, progress)
    if download is None:
        if old_spans and "If-Modified-Since" in headers:
            return Outcome(file, "unchanged", _how_recent(old_spans))
        download = _Download(b"", "")  # "not modified" was not asked for, so it is an empty file
    content = unzipped(download.content, path.name)
    new_spans = _spans_in_download(content, path.name, sources)
    if old_spans:
        _require_no_shorter(old_spans, new_spans)

    is_unchanged = bool(old_spans) and content == path.read_bytes()
    files.write(path, content)
    content_hash = hashlib.sha256(content).hexdigest()
    files.write(_stamp(path), f"{content_hash} {download.last_modified}")
    return Outcome(file, "unchanged" if is_unchanged else "updated", _how_recent(new_spans))


def _stamp(path: Path) -> Path:
    """The hidden file that holds the hash and the Last-Modified of a file's last download.

    The file's own time stamp says when it was copied here, not how old its data are.
    """
    return path.with_name(f".{path.name}.fetched")


def _last_modified(path: Path) -> str:
    """The server's date for the file. It is empty unless the file is as it was downloaded."""
    if not _stamp(path).exists():
        return ""
    content_hash, _, last_modified = _stamp(path).read_text("utf-8", "replace").partition(" ")
    return last_modified if content_hash == hashlib.sha256(path.read_bytes()).hexdigest() else ""


def _spans(path: Path, sources: list[Source]) -> list[_Span]:
    """The first and the last date of each series that these sources take from the file."""
    open_file = cache(DataFile)
    spans = []
    for source in sources:
        data_file = open_file(path, format_of(source))
        for series in source.columns:
            dates = data_file.read(series, source.where, source.average_rows).rows.index
            spans.append(_Span(series, dates[0], dates[-1]))
    return spans


def _spans_in_download(content: bytes, file_name: str, sources: list[Source]) -> list[_Span]:
    with tempfile.TemporaryDirectory() as scratch:
        trial = Path(scratch) / file_name
        trial.write_bytes(content)
        try:
            return _spans(trial, sources)
        except InputError as error:
            raise InputError(str(error).replace(str(trial), "the download")) from None


def _require_no_shorter(old_spans: list[_Span], new_spans: list[_Span]) -> None:
    for old, new in zip(old_spans, new_spans, strict=True):
        if new.first > old.first or new.last < old.last:
            raise InputError(
                f"in the download {new.series} runs from {new.first:%Y-%m-%d} to "
                f"{new.last:%Y-%m-%d}, less than the present file holds, so that one is kept"
            )


def _how_recent(spans: list[_Span]) -> str:
    last_day = min(span.last for span in spans).date()
    detail = f"Data to {last_day}."
    if (date.today() - last_day).days > 365:
        detail += " Unless this is a history file, the address may be frozen."
    return detail


# The transfer


def _user_agent_header(url: str) -> dict[str, str]:
    """Say who is asking, unless the publisher would stall on that."""
    with suppress(ValueError):  # requests will name the address's fault
        if urlsplit(url).hostname in HOSTS_WITHOUT_USER_AGENT:
            return {}
    return {"User-Agent": f"ausesg/{__version__} (economic scenario calibration)"}


def _download(
    url: str, headers: dict[str, str], timeout: float, progress: FileProgress
) -> _Download | None:
    """The file, or None if it has not been modified. A transient fault is tried again."""
    for attempt in range(DOWNLOAD_ATTEMPTS):
        if attempt > 0:
            time.sleep(FIRST_RETRY_SECONDS * 2 ** (attempt - 1))
        try:
            return _attempt(url, headers, timeout, progress)
        except requests.Timeout:
            fault = f"no answer within {timeout:g} s"
        except requests.exceptions.ChunkedEncodingError:
            fault = "the transfer was cut short"
        except requests.ConnectionError:
            fault = "the connection failed"
        except _TransientFault as error:
            fault = str(error)
        except requests.RequestException as error:
            raise InputError(f"the address cannot be used ({type(error).__name__})") from None
    raise InputError(f"{fault}, in {DOWNLOAD_ATTEMPTS} attempts")


def _attempt(
    url: str, headers: dict[str, str], timeout: float, progress: FileProgress
) -> _Download | None:
    most_seconds = _TIMEOUTS_FOR_A_TRANSFER * timeout
    deadline = time.monotonic() + most_seconds
    with requests.get(url, headers=headers, timeout=timeout, stream=True) as response:
        if response.status_code == 304:  # not modified
            return None
        _require_success(response.status_code)
        stated_length = response.headers.get("Content-Length", "")
        body = bytearray()
        for chunk in response.iter_content(16_384):
            body += chunk
            progress(len(body), int(stated_length) if stated_length.isdigit() else None)
            if len(body) > MAX_DATA_FILE_BYTES:
                raise InputError(
                    f"the download is over the limit of {MAX_DATA_FILE_BYTES / 1e6:.0f} MB"
                )
            if time.monotonic() > deadline:
                raise _TransientFault(f"the transfer took over {most_seconds:g} s")
        # With neither a length nor chunks, only a text file's last line can show a cut.
        end_is_marked = stated_length or "Transfer-Encoding" in response.headers
        is_text = not body.startswith(_BINARY_SIGNATURES)
        if not end_is_marked and is_text and body[-1:] not in b"\r\n\0":
            raise _TransientFault("the transfer was cut short")
        return _Download(bytes(body), response.headers.get("Last-Modified", ""))


def _require_success(code: int) -> None:
    if code == 429 or code >= 500:  # too many requests, or a fault of the server's
        raise _TransientFault(f"the server answered {code}")
    if code != 200:
        reasons = {403: "refused the request", 404: "has no such file, or no data for it"}
        raise InputError(f"the server {reasons.get(code, 'did not send the file')} ({code})")
