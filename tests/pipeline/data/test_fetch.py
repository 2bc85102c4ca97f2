"""`ausesg fetch`, against a server on loopback."""

import io
import re
import threading
import time
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import requests
import xlsxwriter

from ausesg.pipeline.data import fetch
from ausesg.reading import sheets
from helpers import ROOT, command, edit_yaml, make_workspace

OLD = b"Series ID,FILRHLBVS\n2020-01-31,5\n2020-02-29,5.1\n"
NEW = OLD + b"2020-03-31,5.2\n"
MODIFIED = "Wed, 01 Apr 2020 00:00:00 GMT"


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, body in files.items():
            archive.writestr(name, body)
    return content.getvalue()


def as_workbook(text):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        for row, line in enumerate(text.decode().splitlines()):
            sheet.write_row(row, 0, line.split(","))
    return content.getvalue()


WORKBOOK = as_workbook(NEW)
BODIES = {
    "/only.zip": zipped({"folder/": b"", "folder/Another_Name.CSV": NEW}),
    "/named.zip": zipped({"notes.txt": b"Synthetic", "folder/F5-Data.csv": NEW}),
    "/several.zip": zipped({"a.csv": NEW, "b.csv": NEW}),
    "/cut.zip": zipped({"f5-data.csv": NEW})[:-30],
    "/other.zip": zipped({"f5-data.csv": NEW.replace(b"FILRHLBVS", b"OTHER")}),
    "/large.zip": zipped({"f5-data.csv": NEW + b"\n" * 2_000_000}),
    "/workbook": WORKBOOK,
    "/workbook.zip": zipped({"book.xlsx": WORKBOOK}),
    "/html": b"<!DOCTYPE html><p>Moved</p>\n",
    "/other": NEW.replace(b"FILRHLBVS", b"OTHER"),
    "/frozen": OLD.replace(b"2020-02-29", b"2020-02-20"),
}


class Publisher(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.seen.append(self.headers)
        route, body = self.path, BODIES.get(self.path, NEW)
        status = int(route[1:]) if route[1:].isdigit() else 200
        status = 503 if route == "/flaky" and len(self.server.seen) < 3 else status
        status = 304 if self.headers["If-Modified-Since"] == MODIFIED else status
        if route == "/slow":
            time.sleep(0.5)
            return
        self.send_response(status)
        self.send_header("Location", "/data")
        self.send_header("Last-Modified", MODIFIED)
        if route != "/unframed":
            self.send_header("Content-Length", len(body))
        self.end_headers()
        self.wfile.write(body[:-3] if route in ("/cut", "/unframed") else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Publisher)
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    monkeypatch.chdir(make_workspace(tmp_path, params={"data.dataset": "paper"}))
    monkeypatch.setattr(fetch, "FIRST_RETRY_SECONDS", 0)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    path = tmp_path / "raw_data/f5-data.csv"
    path.write_bytes(OLD)

    def download(route):
        server.seen = []
        url = f"http://127.0.0.1:{server.server_port}{route}"
        edit_yaml(tmp_path / "raw_data/paper.yaml", {"downloads": {"f5-data.csv": url}})
        code = command("fetch", "--timeout", 0.2 if route == "/slow" else 10)
        return code, capsys.readouterr().out, path.read_bytes(), server.seen

    yield download
    server.shutdown()
    server.server_close()


@pytest.mark.slow
@pytest.mark.parametrize("route", ["/data", "/302", "/flaky"])
def test_a_good_file_replaces_the_old(run, route):
    code, out, content, seen = run(route)
    assert (code, content) == (0, NEW)
    assert "Data to 2020-03-31. Unless this is a history file, the address may be frozen" in out
    assert "by hand    asx200_price.csv: It is missing; save it at raw_data/asx200_price.csv" in out
    assert seen[0]["User-Agent"].startswith("ausesg/")
    assert seen[0]["If-Modified-Since"] is None


@pytest.mark.parametrize(
    ("route", "saved"),
    [("/only.zip", NEW), ("/named.zip", NEW), ("/workbook", WORKBOOK), ("/workbook.zip", WORKBOOK)],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_archive_is_unpacked_but_a_workbook_is_not(run, route, saved):
    code, _, content, _ = run(route)
    assert (code, content) == (0, saved)
    _, out, _, seen = run(route)
    assert seen[0]["If-Modified-Since"] == MODIFIED
    assert "unchanged  f5-data.csv" in out


@pytest.mark.parametrize(
    ("route", "cause"),
    [
        ("/several.zip", "no single f5-data.csv: it holds a.csv, b.csv"),
        ("/cut.zip", "cut short, or cannot be unpacked"),
        ("/other.zip", "no values for series 'FILRHLBVS'"),
        ("/large.zip", "unpacks to 2 MB, over the limit"),
    ],
)
def test_a_bad_archive_keeps_the_old_file(run, monkeypatch, route, cause):
    monkeypatch.setattr(sheets, "MAX_DATA_FILE_BYTES", 1_000_000)
    code, out, content, _ = run(route)
    assert (code, content) == (1, OLD)
    assert cause in out
    assert "Save the file inside http" in out


def test_a_download_must_hold_both_columns_of_a_sum(run, tmp_path):
    source = {"file": "f5-data.csv", "series": "FILRHLBVS", "plus": "RF", "returns": "percent"}
    series = {"label": "Total", "unit": "index", "sources": [source]}
    edit_yaml(tmp_path / "raw_data/paper.yaml", {"series.total": series})
    code, out, content, _ = run("/data")
    assert (code, content) == (1, OLD)
    assert "no values for series 'RF'" in out


def test_fred_is_sent_requests_own_user_agent(run, monkeypatch):
    hosts = re.findall(r"//([\w.]*fred[\w.]*)/", (ROOT / "raw_data/open.yaml").read_text())
    assert set(hosts) == fetch.HOSTS_WITHOUT_USER_AGENT
    monkeypatch.setattr(fetch, "HOSTS_WITHOUT_USER_AGENT", {"127.0.0.1"})
    assert run("/data")[3][0]["User-Agent"] == requests.utils.default_user_agent()


def test_an_unmodified_file_is_not_sent_again(run):
    run("/data")
    code, out, content, seen = run("/data")
    assert (code, content, seen[0]["If-Modified-Since"]) == (0, NEW, MODIFIED)
    assert "unchanged  f5-data.csv" in out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("route", "cause", "attempts"),
    [
        ("/403", "refused the request (403)", 1),
        ("/404", "no such file", 1),
        ("/500", "answered 500", 3),
        ("/cut", "cut short", 3),
        ("/unframed", "cut short", 3),
        ("/slow", "no answer within", 3),
        ("/html", "web page", 1),
        ("/other", "no values for series 'FILRHLBVS'", 1),
        ("/frozen", "less than the present file holds", 1),
    ],
)
def test_a_bad_download_keeps_the_old_file(run, route, cause, attempts):
    code, out, content, seen = run(route)
    assert (code, content, len(seen)) == (1, OLD, attempts)
    assert cause in out
    assert "by hand as raw_data/f5-data.csv" in out
