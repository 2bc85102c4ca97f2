"""The `open` dataset, `paper` extended and corrected, and datasets with less data."""

import re
import shutil
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pandas as pd
import pytest
from ruamel.yaml import YAML

from ausesg import InputError, get_afns_simulation, get_economy_simulation, load_calibration
from ausesg.pipeline.assembly.forecasters import FORECASTERS
from ausesg.pipeline.assembly.validation import plausibility
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.data.checks import Checked
from ausesg.pipeline.data.description import read_dataset
from ausesg.pipeline.data.ingest import Ingested
from ausesg.pipeline.data.sources import borrowing_notes, source_spans
from ausesg.pipeline.families.fits import Fits
from ausesg.pipeline.validation import backtest
from ausesg.pipeline.workspace import setup as workspace
from helpers import (
    FORMAT_1,
    LIGHT,
    ROOT,
    SETTINGS,
    blocks,
    command,
    edit_yaml,
    load,
    make_workspace,
    reference_data,
    run_stages,
    shell,
)

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("open data")]


@pytest.fixture(scope="module")
def current(tmp_path_factory):
    folder = tmp_path_factory.mktemp("open")
    workspace.init(folder, "open", reference_data() / "current")
    edit_yaml(folder / "params.yaml", {"afns.starts": 2})
    return run_stages(folder, "ingest", "panel", "checks", "economy", "var")


def test_open_reaches_2025q4_with_a_hole_in_its_curve(current):
    data = load(current, Data)
    assert data.windows[["start", "end"]].to_numpy().tolist() == [
        ["1993Q2", "2025Q4"],
        ["1992-07", "2025-12"],
    ]
    hole = data.curve.index[data.curve.isna().any(axis=1)]
    assert (str(hole[0]), str(hole[-1])) == ("2013-05", "2016-12")
    assert len(data.panel.core) == 8
    assert data.quarterly[["wages", "real_yield", "world_shares"]].iloc[-1].notna().all()
    checks = load(current, Checked).findings
    assert list(checks.query("check == 'bond yields'")["status"]) == ["pass", "pass"]


def test_latest_is_the_fit_on_open(current):
    latest = load_calibration("latest")
    assert [
        item.sha256 for item in latest.provenance.inputs if item.file == "f17hist.xlsx"
    ] == list(load(current, Ingested).inputs.query("file == 'f17hist.xlsx'")["sha256"].unique())
    assert latest.provenance.settings["economy"] == SETTINGS.economy.model_dump()
    for family in ("economy", "var"):
        fresh = load(current, Fits, f"{family}/fits").fits[family].model
        for name, estimate in latest.models[family].parameters.items():
            assert fresh.parameters[name].value == pytest.approx(estimate.value, rel=1e-5), name
    assert {model.verdict.status for model in latest.models.values()} == {"pass"}


def test_latest_and_the_manual_say_where_nsw_unemployment_is_the_national_rate(current):
    data = load(current, Data)
    spans = source_spans(data).query("series == 'unemployment_rate'")
    assert spans[["first", "last", "borrowed_from"]].to_numpy().tolist() == [
        ["1993-01", "2025-01", ""],
        ["2025-02", "2025-12", "unemployment_rate_australia"],
    ]
    (note,) = borrowing_notes(data)
    assert note in load_calibration("latest").provenance.notes
    last_of_its_own = f"{pd.Period(spans['last'].iloc[0]).start_time:%B %Y}"
    for page in ("economy", "datasets"):
        assert last_of_its_own in (ROOT / f"docs/{page}.md").read_text()
    names = ["unemployment_rate", "unemployment_rate_australia"]
    start = get_economy_simulation(1, 1, variables=names).start
    np.testing.assert_allclose(start, data.month_ends.loc["2025-12", names[1]])


def test_the_economy_model_meets_its_backtest_targets_and_fails_no_check(current):
    """The figures of docs/results.md, on fewer paths."""
    data, families = load(current, Data), FORECASTERS[:2]  # the economy model and the VAR
    settings = SETTINGS.model_copy(
        update={"backtest": SETTINGS.backtest.model_copy(update={"paths": 600})}
    )
    rows = backtest.score_origins(families, data, settings, data.panel.levels.index[48:-1])
    scores = pd.DataFrame(rows, columns=backtest.FORECAST_COLUMNS)
    crps = scores.pivot_table("crps", ["target", "series", "horizon"], "model")
    ratios = crps["economy"]["series"] / crps["var"]["series"]
    assert np.exp(np.log(ratios).mean()) <= 0.86
    assert ratios["zcp3m_yield", 20] < 1.2
    assert np.log(crps["economy"]["yields"] / crps["random_walk"]["yields"]).mean() <= np.log(0.9)
    economy = scores.query("model == 'economy' and target == 'series'")
    assert (~economy.query("horizon == 4")["pit"].between(0.005, 0.995)).mean() < 0.03
    coverage = economy["pit"].between(0.05, 0.95).groupby(economy["horizon"]).mean()
    assert coverage.between(0.85, 0.95).all()

    model = load_calibration("latest").models["economy"]
    assert not [c for c in plausibility(model, data, {}, SETTINGS.validation) if c.status == "fail"]


def test_the_first_releases_description_still_runs(tmp_path):
    folder = make_workspace(tmp_path, "open")
    shutil.copy(FORMAT_1 / "dataset.yaml", folder / "raw_data/open.yaml")
    run_stages(folder, "ingest", "panel", "checks", "economy")
    assert list(load(folder, Data).windows["end"]) == ["2024Q1", "2024-03"]
    assert load(folder, Fits, "economy/fits").fits["economy"].model.start_date == "2024-03-31"


def test_init_fetch_and_repro_need_no_step_by_hand(tmp_path, monkeypatch, capsys):
    """A loopback server holds the files, with a synthetic share index in place of the OECD's."""
    served, folder = tmp_path / "served", tmp_path / "esg"
    shutil.copytree(reference_data() / "current", served, copy_function=shutil.copyfile)
    served.chmod(0o755)
    months = pd.date_range("1958-01-01", "2026-01-01", freq="MS", name="observation_date")
    index = np.exp(np.random.default_rng(0).normal(0.004, 0.03, len(months)).cumsum())
    pd.Series(index, months, name="SPASTT01AUM661N").to_csv(served / "SPASTT01AUM661N.csv")
    french = "Developed_3_Factors.csv"
    with zipfile.ZipFile(served / "french.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(served / french, french)
    server = ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=served)
    )
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()

    assert command("init", folder, "--dataset", "open") == 0
    names = read_dataset("open", folder).downloads
    addresses = {name: f"http://127.0.0.1:{server.server_port}/{name}" for name in names}
    addresses[french] = f"http://127.0.0.1:{server.server_port}/french.zip"
    edit_yaml(folder / "raw_data/open.yaml", {"downloads": addresses})
    monkeypatch.chdir(folder)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    code = command("fetch")
    server.shutdown()
    assert code == 0
    assert "asx200_monthly.csv: It is optional" in capsys.readouterr().out
    shell("dvc repro economy", folder)
    data, model = load(folder, Data), load(folder, Fits, "economy/fits").fits["economy"].model
    labels = {variable.name: variable.label for variable in model.variables}
    assert labels["ASX200"].startswith("OECD share price index")
    assert data.dataset.series["ASX200"].stands_in_for == "the S&P/ASX 200 price"
    assert "world_shares" in labels
    assert list(data.windows.iloc[0][["start", "end"]]) == ["1993Q2", "2025Q4"]


def test_another_country_with_only_quarterly_series_runs_to_a_report(tmp_path):
    files = reference_data() / "abroad"
    params = LIGHT | {"data.dataset": "us", "data.folder": str(files), "backtest.first_origin": 118}
    shutil.copyfile(files / "us.yaml", make_workspace(tmp_path, params=params) / "raw_data/us.yaml")
    run_stages(tmp_path)
    calibration = load_calibration(tmp_path / "outputs/calibration.json")
    assert list(calibration.models) == ["economy", "var", "cascade", "anchored", "equity.academy"]
    page = (tmp_path / "reports/index.html").read_text()
    assert "the dataset has no curve" in page
    assert "needs monthly closes" in page
    with pytest.raises(InputError, match=r"has no model afns.*no curve"):
        get_afns_simulation(calibration=calibration)


def test_the_bond_check_catches_the_papers_forward_rates_and_the_manuals_edit_corrects_them(
    tmp_path,
):
    folder = make_workspace(tmp_path, params={"data.dataset": "paper"})
    for path in (
        *(reference_data() / "paper").iterdir(),
        *(reference_data() / "current").glob("[zf][c0]*"),
    ):
        shutil.copyfile(path, folder / "raw_data" / path.name)
    bonds = {"label": "Bonds", "unit": "percent", "bond_maturity": 5}
    bonds["sources"] = [{"file": "f02dhist.xls", "series": "FCMYGBAG5D"}]

    def finding(edits):
        edit_yaml(folder / "raw_data/paper.yaml", edits)
        findings = load(run_stages(folder, "ingest", "panel", "checks"), Checked).findings
        return findings.query("check == 'bond yields'").iloc[0], set(findings["check"])

    bond_check, checks = finding({"series.bonds": bonds})
    assert (bond_check["status"], "stated" in checks) == ("warn", True)
    assert "1995" in bond_check["detail"]
    assert not re.search("2009|201", bond_check["detail"].split(" in ")[1])
    bond_check, checks = finding(YAML(typ="safe").load(blocks("docs/results.md", "yaml")[0]))
    assert (bond_check["status"], "stated" in checks) == ("pass", False)


def test_the_manual_extends_paper(tmp_path):
    folder, data = make_workspace(tmp_path, params={"data.dataset": "paper"}), reference_data()
    for dataset in ("current", "paper"):
        shutil.copytree(
            data / dataset, folder / "raw_data", dirs_exist_ok=True, copy_function=shutil.copyfile
        )
        (folder / "raw_data").chmod(0o755)

    def levels():
        aligned = load(run_stages(folder, "ingest", "panel", "checks", "var"), Data)
        return aligned.panel.levels, aligned.curve

    before, _ = levels()
    description = folder / "raw_data/paper.yaml"
    content = YAML(typ="safe").load(description)
    edits = YAML(typ="safe").load(blocks("docs/recalibrating.md", "yaml")[0])
    content["curve"] |= edits["curve"]
    for name, keys in edits["series"].items():
        content["series"][name] = content["series"].get(name, {}) | keys
    edit_yaml(description, content)
    after, curve = levels()
    assert (str(after.index[-1]), str(curve.index[-1])) == ("2024Q4", "2025-12")
    pd.testing.assert_frame_equal(after.loc[before.index[1:]], before[1:])
    assert (
        np.log(after[["home_index", "GDP", "CPI", "ASX200"]]["2021Q1":]).diff().abs().max().max()
        < 0.1
    )
