"""A new user's path: install a wheel, make a workspace, run DVC, and read the report."""

import html
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import venv

import openpyxl
import pytest

import consumer
from helpers import LIGHT, ROOT, blocks, edit_yaml, make_workspace, run_stages, shell, stages, table

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("pipeline")]
HOSTILE = '=1+1 <script>alert("run")</script> $x_{$'
EDITS = {
    "series.AUD": ...,
    f"series.{HOSTILE}": {
        "label": f"{{{HOSTILE}}}",
        "unit": "index",
        "transform": "log_growth",
        "sources": [{"file": "synthetic_f11.csv", "series": "FXRTWI"}],
    },
    "title": HOSTILE,
}
PARAMS = LIGHT | {
    "window.start": "2008Q1",
    "backtest.first_origin": 59,
    "cascade.second_level": ["CPI", HOSTILE],
}


def install(folder, source):
    """A new environment that borrows only the dependencies of this one."""
    venv.create(folder, symlinks=True)
    (next(folder.glob("lib/*/site-packages")) / "dependencies.pth").write_text(
        sysconfig.get_path("purelib")
    )
    pip = [sys.executable, "-m", "pip", "--python", folder / "bin/python", "install", "--quiet"]
    subprocess.run(
        [*pip, "--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed", source],
        check=True,
    )
    code = "import ausesg; print(ausesg.__file__, len(ausesg.get_afns_simulation()))"
    assert re.fullmatch(
        f"{re.escape(str(folder))}.* 40\n", shell(f"python -c '{code}'", folder, folder / "bin")
    )
    return folder / "bin"


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    folder = tmp_path_factory.mktemp("repository")
    shutil.copytree(
        ROOT / "pipeline", folder / "pipeline", ignore=shutil.ignore_patterns("__pycache__")
    )
    (folder / "raw_data").mkdir()
    for path in (*ROOT.glob("*.yaml"), *ROOT.glob("raw_data/*.yaml")):
        shutil.copy(path, folder / path.relative_to(ROOT))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    shell("git init -q && git add -A && git commit -qm tree", folder)
    return folder


@pytest.fixture(scope="module")
def work(repository, tmp_path_factory):
    """The workspace after its first run, and a function that runs a script in it."""
    home = tmp_path_factory.mktemp("new user")
    home = home / "with spaces"
    shell(f"hatchling build -t wheel -d {shlex.quote(str(home))}", repository)
    bin = install(home / "env", next(home.glob("*.whl")))
    shell("ausesg init esg", home, bin)
    edit_yaml(home / "esg/params.yaml", PARAMS)
    edit_yaml(home / "esg/raw_data/sample.yaml", EDITS)

    def run(script, check=True):
        return shell(script, home / "esg", bin, check)

    assert "Warning" not in run("dvc repro")
    return home / "esg", run


def ran(output):
    return re.findall(r"Running stage '(\w+)", output)


def test_a_colleague_pulls_a_finished_run_and_an_upgrade_reruns_it(work, repository, tmp_path):
    """The colleague installs from git, elsewhere, and has git convert line endings."""
    first = shutil.copytree(work[0], tmp_path / "first")
    push, pull, _, renew = blocks("docs/sharing.md", "sh")
    shell(f"REMOTE='{tmp_path}/remote'\n{push}", first)
    assert not re.search("site-packages|/python", shell("git grep -h ''", first))

    bin, clone = install(tmp_path / "env", f"git+{repository.as_uri()}"), tmp_path / "esg"
    pull = pull.replace("git clone", "git clone --config core.autocrlf=true")
    assert "up to date" in shell(f"REPOSITORY=first\n{pull}", tmp_path, bin)
    assert b"\r\n" in (clone / "dvc.lock").read_bytes()
    assert (clone / "reports/index.html").read_bytes() == (
        first / "reports/index.html"
    ).read_bytes()
    assert "up to date" in shell(f"{renew}dvc repro", clone, bin)
    assert shell("git status --short", clone) == ""

    module = next(tmp_path.glob("env/lib/*/site-packages/ausesg/pipeline/statistics/var_tests.py"))
    module.write_text(f"{module.read_text()}# upgraded\n")
    assert "run `ausesg init .`" in shell("python -m ausesg.stages.panel", clone, bin, check=False)
    assert sorted(ran(shell(f"{renew}dvc repro --dry", clone, bin))) == sorted(stages())
    shell("python -m ausesg.stages.parameters", clone, bin)


def test_another_cold_run_gives_the_same_calibration(work, tmp_path):
    edit_yaml(make_workspace(tmp_path, params=PARAMS) / "raw_data/sample.yaml", EDITS)
    run_stages(tmp_path, until="calibration")
    first, second = (
        json.loads((f / "outputs/calibration.json").read_text()) for f in (work[0], tmp_path)
    )
    assert first["id"] == second["id"]
    assert (
        len(consumer.check(first, json.loads((work[0] / "outputs/test_vectors.json").read_text())))
        == 9
    )


def test_synthetic_data_are_labelled_and_users_text_stays_text(work):
    reports = work[0] / "reports"
    page, id = (
        (reports / "index.html").read_text(),
        json.loads((work[0] / "outputs/calibration.json").read_text())["id"],
    )
    assert "SYNTHETIC DATA" in page
    assert id in page
    assert "<script" not in page
    assert not re.search(r'(src|href)="(?!#|data:)', page)
    assert not re.search(r"\bnan\b", re.sub(r'"data:[^"]*"', "", page))
    covariance = table(work[0], "var_covariance_full")
    assert covariance["series"].iloc[-1] == covariance.columns[-2] == f"'{HOSTILE}"
    assert set(covariance["data"]) == {"synthetic"}

    book = openpyxl.load_workbook(reports / "tables.xlsx")
    assert id in book["contents"]["A1"].value
    assert len(book.sheetnames) - 1 == len(list(reports.glob("tables/*.csv")))
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    sheet = next(sheet for sheet in book if sheet.title.endswith(" var_covariance_full"))
    assert sheet["A13"].value == HOSTILE
    assert sheet["B6"].value == pytest.approx(covariance.iloc[0, 1], rel=1e-12)


MEASURE = """<iframe src="index.html" style="width:WIDTHpx;height:900px"></iframe><pre></pre>
<script>onload = () => { const page = frames[0].document;
  page.querySelectorAll("details").forEach(fold => fold.open = true);
  document.querySelector("pre").textContent = JSON.stringify({
    title: page.title, overflow: page.documentElement.scrollWidth - WIDTH,
    images: [...page.images].map(image => image.naturalWidth),
    dead: [...page.links].filter(link => !page.querySelector(link.hash)).length,
    overview: page.querySelectorAll("header article")[1].getBoundingClientRect().bottom
  }) }</script>"""


@pytest.mark.parametrize("width", [1366, 375])
def test_the_page_in_a_browser(work, tmp_path, width):
    if not (
        browser := shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    ):
        pytest.skip("no Chromium on PATH")
    shutil.copy(work[0] / "reports/index.html", tmp_path)
    (tmp_path / "frame.html").write_text(MEASURE.replace("WIDTH", str(width)))
    flags = (
        "headless disable-gpu disable-quic no-first-run disable-background-networking disable-sync"
    )
    flags += " disable-component-update allow-file-access-from-files dump-dom"
    flags += " no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
    arguments = [
        *(f"--{flag}" for flag in flags.split()),
        f"--user-data-dir={tmp_path / 'profile'}",
    ]
    done = subprocess.run(
        [browser, *arguments, (tmp_path / "frame.html").as_uri()],
        capture_output=True,
        text=True,
        timeout=90,
    )
    seen = json.loads(html.unescape(re.search("<pre>(.*?)</pre>", done.stdout)[1]))
    assert HOSTILE in seen["title"]
    assert seen["overflow"] <= 0
    assert seen["dead"] == 0
    assert seen["images"] == [1200] * len(list(work[0].glob("reports/figures/*.png")))
    assert width < 1000 or seen["overview"] < 900  # the verdict and the returns


def test_more_paths_refit_nothing(work):
    folder, run = work
    before = (folder / "params.yaml").read_bytes()
    edit_yaml(folder / "params.yaml", {"simulation.paths": 1500})
    run("dvc repro parameters")
    assert ran(run("dvc repro --dry")) == ["simulate", "report"]
    (folder / "params.yaml").write_bytes(before)
    run("dvc repro parameters && dvc checkout --force reports")


def test_a_failed_recalibration_is_plain_marked_and_undone(work):
    folder, run = work
    before = {
        name: (folder / name).read_bytes()
        for name in ("params.yaml", "outputs/calibration.json", "reports/index.html")
    }
    edit_yaml(folder / "params.yaml", {"afns.strats": 3})
    output = run("dvc repro", check=False)
    assert "afns.strats: unknown key" in output
    assert "Traceback" not in output
    assert "OUT OF DATE" in (folder / "reports/index.html").read_text()
    assert not (folder / "reports/tables.xlsx").exists()

    (folder / "outputs/calibration.json").unlink()
    (folder / "params.yaml").write_bytes(before["params.yaml"])
    run(next(block for block in blocks("docs/recalibrating.md", "sh") if "dvc checkout" in block))
    assert all((folder / name).read_bytes() == content for name, content in before.items())
    assert next(folder.glob("history/*.json")).read_bytes() == before["outputs/calibration.json"]


def test_the_manuals_comparison_of_two_runs(work):
    output = "".join(
        work[1](block)
        for block in blocks("docs/recalibrating.md", "sh")
        if "dvc checkout" not in block
    )
    assert re.search(r"metrics.json +holdout.var.rmse", output)
    assert re.search(r"var.lags +1 +2", output)
    assert "afns" not in ran(output)
    assert (work[0] / "dvc_plots/index.html").exists()
