"""Download a dataset's public files. A file is replaced only by one that holds its series."""

import hashlib
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Literal
from urllib.parse import urlsplit

import pandas as pd
import requests

from ausesg.basics import files
from ausesg.basics.errors import InputError
from ausesg.basics.version import __version__
from ausesg.pipeline.data.declarations import Source
from ausesg.pipeline.data.description import Dataset
from ausesg.pipeline.data.ingest import format_of
from ausesg.reading.reader import DataFile
from ausesg.reading.sheets import MAX_DATA_FILE_BYTES

Progress = Callable[[str, int, int | None], None]  # file, bytes so far, bytes in all
ATTEMPTS = 3
PAUSE = 1.0  # seconds before the first retry; it doubles
PLAIN_HOSTS = {"fred.stlouisfed.org"}


@dataclass(frozen=True)
class Outcome:
    file: str
    status: Literal["updated", "unchanged", "failed", "skipped", "by hand"]
    detail: str


class _Passing(Exception):
    """A fault that another attempt may not meet."""


def fetch(dataset: Dataset, folder: Path, timeout: float, progress: Progress) -> Iterator[Outcome]:
    sources: dict[str, list[Source]] = {}
    for series in dataset.everything().values():
        for source in series.sources:
            if source.file:
                sources.setdefault(source.file, []).append(source)
    for name, wanted in sources.items():
        path, url = folder / name, dataset.downloads.get(name)
        optional = all(source.optional or source.stand_in for source in wanted)
        if url is None:
            state = "It is optional; save it" if optional else "It is missing; save it"
            state = "Keep it up to date" if path.exists() else state
            yield Outcome(name, "by hand", f"{state} at {path}. {dataset.by_hand.get(name, '')}")
            continue
        try:
            if not path.resolve().is_relative_to(folder.resolve()):
                raise InputError("downloads stay inside the data folder")
            yield _update(name, path, url, wanted, timeout, progress)
        except InputError as error:
            remedy = f"Save {url} by hand as {path}, or correct the address under `downloads`."
            detail = f"{str(error).rstrip('.')}. {remedy}"
            yield Outcome(name, "skipped" if _spared(dataset, folder, name) else "failed", detail)


def _spared(dataset: Dataset, folder: Path, file: str) -> bool:
    """Whether every series can do without this file."""
    for series in dataset.everything().values():
        others = [s for s in series.sources if s.file and s.file != file]
        for source in (s for s in series.sources if s.file == file):
            replaced = any((folder / str(other.file)).exists() for other in others)
            if not (source.optional or (source.stand_in and replaced)):
                return False
    return True


def _update(
    name: str, path: Path, url: str, sources: list[Source], timeout: float, progress: Progress
) -> Outcome:
    try:
        old = _spans(path, sources)
    except InputError:
        old = None  # missing or unusable, so anything sound is better
    headers = _introduction(url)
    # The file's own time stamp says when it was copied here, not how old its data are.
    stamp = path.with_name(f".{path.name}.fetched")
    if old and stamp.exists():
        digest, _, modified = stamp.read_text("utf-8", "replace").partition(" ")
        if digest == hashlib.sha256(path.read_bytes()).hexdigest() and modified:
            headers["If-Modified-Since"] = modified
    answer = _download(url, headers, timeout, lambda *sizes: progress(name, *sizes))
    if answer is None and old and "If-Modified-Since" in headers:
        return Outcome(name, "unchanged", _age(old))
    content, modified = answer or (b"", "")
    with tempfile.TemporaryDirectory() as scratch:
        trial = Path(scratch) / path.name
        trial.write_bytes(content)
        try:
            new = _spans(trial, sources)
        except InputError as error:
            raise InputError(str(error).replace(str(trial), "the download")) from None
    for source, before, after in zip(sources, old or new, new, strict=True):
        if after[0] > before[0] or after[1] < before[1]:
            raise InputError(
                f"in the download {source.series} runs from {after[0]:%Y-%m-%d} to "
                f"{after[1]:%Y-%m-%d}, less than the present file holds, so that one is kept"
            )
    same = bool(old) and content == path.read_bytes()
    files.write(path, content)
    files.write(stamp, f"{hashlib.sha256(content).hexdigest()} {modified}")
    return Outcome(name, "unchanged" if same else "updated", _age(new))


def _introduction(url: str) -> dict[str, str]:
    """Say who is asking, unless the publisher stalls on any User-Agent but requests' own."""
    with suppress(ValueError):  # requests will name the address's fault
        if urlsplit(url).hostname in PLAIN_HOSTS:
            return {}
    return {"User-Agent": f"ausesg/{__version__} (economic scenario calibration)"}


def _spans(path: Path, sources: list[Source]) -> list[pd.DatetimeIndex]:
    open_file = cache(DataFile)
    return [
        open_file(path, format_of(s)).read(s.series, s.where, s.average_rows).rows.index[[0, -1]]
        for s in sources
    ]


def _age(spans: list[pd.DatetimeIndex]) -> str:
    last = min(span[1] for span in spans).date()
    frozen = " Unless this is a history file, the address may be frozen."
    return f"Data to {last}." + (frozen if (date.today() - last).days > 365 else "")


def _download(
    url: str, headers: dict[str, str], timeout: float, progress: Callable[[int, int | None], None]
) -> tuple[bytes, str] | None:
    """The body and its Last-Modified, or None if it has not been modified."""
    for attempt in range(ATTEMPTS):
        time.sleep(PAUSE * (2**attempt // 2))
        try:
            return _attempt(url, headers, timeout, progress)
        except requests.Timeout:
            fault = f"no answer within {timeout:g} s"
        except requests.exceptions.ChunkedEncodingError:
            fault = "the transfer was cut short"
        except requests.ConnectionError:
            fault = "the connection failed"
        except _Passing as error:
            fault = str(error)
        except requests.RequestException as error:
            raise InputError(f"the address cannot be used ({type(error).__name__})") from None
    raise InputError(f"{fault}, in {ATTEMPTS} attempts")


def _attempt(
    url: str, headers: dict[str, str], timeout: float, progress: Callable[[int, int | None], None]
) -> tuple[bytes, str] | None:
    deadline = time.monotonic() + 20 * timeout
    with requests.get(url, headers=headers, timeout=timeout, stream=True) as response:
        code = response.status_code
        if code == 304:
            return None
        if code == 429 or code >= 500:
            raise _Passing(f"the server answered {code}")
        if code != 200:
            reasons = {403: "refused the request", 404: "has no such file, or no data for it"}
            raise InputError(f"the server {reasons.get(code, 'did not send the file')} ({code})")
        length = response.headers.get("Content-Length", "")
        body = bytearray()
        for chunk in response.iter_content(16_384):
            body += chunk
            progress(len(body), int(length) if length.isdigit() else None)
            if len(body) > MAX_DATA_FILE_BYTES:
                raise InputError(
                    f"the download is over the limit of {MAX_DATA_FILE_BYTES / 1e6:.0f} MB"
                )
            if time.monotonic() > deadline:
                raise _Passing(f"the transfer took over {20 * timeout:g} s")
        # With neither a length nor chunks, only a text file's last line can show a cut.
        framed = length or "Transfer-Encoding" in response.headers
        if not framed and not body.startswith((b"PK", b"\xd0\xcf")) and body[-1:] not in b"\r\n\0":
            raise _Passing("the transfer was cut short")
        return bytes(body), response.headers.get("Last-Modified", "")
