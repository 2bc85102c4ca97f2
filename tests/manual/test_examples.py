"""The real-world examples, against closed forms and against what their pages quote.

After a recalibration, running this file as a script rewrites the quoted output and the figures.
"""

import contextlib
import io
import json
import shlex
import shutil
import tempfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from matplotlib import image, pyplot
from scipy.stats import norm

from consumer_economy import starting_curve
from helpers import ROOT, assert_mean, blocks, command
from worked import assert_quoted, requote, run

# One worker takes them all, so that each example runs once.
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("examples")]
SCRIPTS = ["superannuation", "indexed_liability"]
LATEST = ROOT / "pipeline/ausesg/calibration/latest/calibration.json"
MODEL = json.loads(LATEST.read_text())["models"]["economy"]


def follow(name, folder):
    """Run a page's commands, then its Python: its names, and what that Python `printed`."""
    page, names = f"docs/examples/{name}.md", {}
    shutil.copytree(ROOT / "examples", folder / "examples")
    with contextlib.chdir(folder):
        for line in "".join(blocks(page, "sh")).replace("\\\n", "").splitlines():
            assert command(*shlex.split(line)[1:]) == 0, line
        with contextlib.redirect_stdout(io.StringIO()) as out:
            exec("".join(blocks(page, "python")), names)
    pyplot.close("all")
    return SimpleNamespace(**names, printed=out.getvalue(), picture=folder / f"{name}.png")


@pytest.fixture(scope="module")
def superannuation(tmp_path_factory):
    return run("superannuation", tmp_path_factory.mktemp("example"))


@pytest.fixture(scope="module")
def indexed_liability(tmp_path_factory):
    return run("indexed_liability", tmp_path_factory.mktemp("example"))


@pytest.fixture(scope="module")
def risk_measure(tmp_path_factory):
    return follow("risk_measure", tmp_path_factory.mktemp("example"))


@pytest.fixture(scope="module")
def bank_downturn(tmp_path_factory):
    return follow("bank_downturn", tmp_path_factory.mktemp("example"))


@pytest.mark.parametrize("name", [*SCRIPTS, "bank_downturn"])
def test_each_page_quotes_its_output_and_shows_its_figure(name, request):
    example = request.getfixturevalue(name)
    assert_quoted(name, example.printed, example.picture)


def test_the_fan_charts_are_drawn(tmp_path):
    fan = run("fan", tmp_path)
    assert [len(axes.collections) for axes in fan.figure.axes] == [2] * 6  # two bands in each
    assert image.imread(fan.picture).std() > 0


def test_the_risk_measures_page_quotes_its_table_and_its_output(risk_measure, superannuation):
    assert_quoted("risk_measure", risk_measure.printed)
    assert blocks("docs/examples/risk_measure.md", "csv") == [
        superannuation.ASSUMPTIONS.read_text()
    ]
    assert risk_measure.mix == superannuation.MIX


def test_the_fund_has_the_tables_moments_and_rarer_but_deeper_losses_than_a_normal(risk_measure):
    e, weights = risk_measure, np.array(list(risk_measure.mix.values()))
    table = pd.read_csv(ROOT / "examples/assumptions.csv", skiprows=1, index_col=0).fillna(0)
    compound, volatility = table.to_numpy()[:, :2].T / 100
    lower = table.to_numpy()[:, 2:]
    covariance = (lower + lower.T - np.eye(len(lower))) * np.outer(volatility, volatility)
    variance = weights @ covariance @ weights
    mean = np.log(weights @ ((1 + compound) * np.exp(volatility**2 / 2)) * (1 - e.fee))
    normal, logs = norm(mean - variance / 2, variance**0.5), np.log1p(e.returns.to_numpy())
    assert_mean(logs[:10].mean(axis=0), normal.mean())
    # Each volatility is promised within 3% of itself, and each correlation within 0.03.
    assert logs[:10].std() == pytest.approx(normal.std(), rel=0.05)
    assert e.negative_years < 20 * normal.cdf(0)
    assert np.quantile(logs, 0.01) < normal.ppf(0.01)
    assert 3 < e.negative_years < 4.5  # as balanced options publish
    assert (e.band, e.labels[e.band - 1]) == (
        (5, "Medium to high") if e.negative_years < 4 else (6, "High")
    )


def test_the_objective_is_judged_on_each_span_of_ten_years(risk_measure):
    e = risk_measure
    index = ((1 + e.returns) * (1 - e.other_costs)).cumprod().to_numpy()
    index, prices = (np.vstack([0 * x[0] + 1, x]) for x in (index, e.paths.CPI.to_numpy()))
    prices[0] = e.paths.start["CPI"]
    fund, inflation = ((x[10:] / x[:-10]) ** 0.1 for x in (index, prices))
    np.testing.assert_allclose(e.excess, fund - inflation, atol=1e-12)


def test_the_fixed_projection_is_a_growing_annuity(superannuation):
    """In wage units the balance earns g a year, so B(n) = B g^n + c (g^n - 1) / (g - 1)."""
    e, n = superannuation, superannuation.YEARS
    g = (1 + e.fixed_return) * (1 - e.COSTS) / 1.037
    balance = e.BALANCE * g**n + e.CONTRIBUTION * e.SALARY * (g**n - 1) / (g - 1)
    assert e.by_wages["ASIC's rates, fixed"][-1] == pytest.approx(balance)
    assert e.by_prices["ASIC's rates, fixed"][-1] == pytest.approx(balance * (1.037 / 1.025) ** n)
    assert sum(e.MIX.values()) == pytest.approx(1)


def test_the_paths_with_asics_views_grow_at_its_rates(superannuation):
    _, wages, prices = superannuation.cases["Model, ASIC's views"]
    assert_mean(np.log(wages[29] / wages[9]) / 20, np.log(1.037))
    assert_mean(np.log(prices[29] / prices[9]) / 20, np.log(1.025))


def test_the_liability_is_an_annuity_at_real_yields(indexed_liability):
    e, m = indexed_liability, np.arange(1, 31)
    flat = pd.Series(0.05, m)
    assert e.annuity(flat, 0.02, 30) == pytest.approx((1 - np.exp(-0.02 * 30)) / (np.exp(0.02) - 1))
    (breakeven,) = MODEL["risk_neutral"]["breakeven"]
    bonds = np.exp(breakeven * m - starting_curve(MODEL)(m))
    assert e.today == pytest.approx(e.PAYMENT * bonds.sum())


def test_the_capital_is_exhausted_on_one_path_in_200(indexed_liability):
    e, m = indexed_liability, np.arange(1, 30)
    end = e.paths.to_frame()
    real = end[[f"maturity_{4 * t}qtrs" for t in m]].sub(end.maturity_40qtrs - end.real_yield, 0)
    owed = e.PAYMENT * end.CPI / e.paths.start["CPI"] * (1 + np.exp(-m * real).sum(axis=1))
    for fund, capital in e.capital.items():
        held = e.today * (end[fund] + capital * np.exp(starting_curve(MODEL)(1)))
        assert (held < owed).sum() == len(end) / 200
    assert e.capital["indexed_bonds"] < e.capital["bonds"] < e.capital["cash"]


def test_the_stagflation_holds_on_average(indexed_liability):
    growth = indexed_liability.stressed.changes()
    for name, years in indexed_liability.STAGFLATION.items():
        for year, value in years.items():
            assert_mean(growth[name].iloc[year - 1].to_numpy(), value)


def test_corporate_bonds_earn_more_than_government_bonds_and_need_more_capital(indexed_liability):
    funds = ["bonds", "corporate_bonds_A", "corporate_bonds_BBB"]
    government, *corporate = (indexed_liability.funding["base"][fund] for fund in funds)
    assert all(fund[0] < government[0] and fund[-1] > government[-1] for fund in corporate)
    assert (np.diff([indexed_liability.capital[fund] for fund in funds]) > 0).all()


def test_the_downturns_page_shows_its_inputs():
    files = [ROOT / f"examples/bank_downturn/{name}.yaml" for name in ("conditions", "assets")]
    assert blocks("docs/examples/bank_downturn.md", "yaml") == [file.read_text() for file in files]


def test_the_downturn_is_as_severe_as_its_page_says(bank_downturn):
    paths = bank_downturn.downturn
    GDP, houses = (paths[name].mean(axis=1) / paths.start[name] for name in ("GDP", "home_index"))
    assert paths.GDP.iloc[:12].std(axis=1).max() < 1e-4 * paths.start["GDP"]
    assert GDP.min() == pytest.approx(0.96, abs=0.005)
    assert houses.iloc[11] == pytest.approx(0.65, abs=0.02)
    assert abs(paths.unemployment_rate_australia.iloc[7] - 0.105).max() < 1e-4


def test_markets_move_first_in_the_downturn(bank_downturn):
    """The page's account of the results, by quarter."""
    means = bank_downturn.means
    assert 1 - means.shares[2] > (1 - means.shares.min()) / 2
    assert means.spread_BBB.idxmax() <= 5 < means.unemployment_rate_australia.idxmax()
    assert means.AUD[4:].max() < 0.95
    assert means.maturity_1qtrs.min() < means.maturity_1qtrs[0] - 0.01
    assert means.home_index[12] < means.home_index_vic[12] < 0.85


def test_the_three_scenarios_are_in_order_and_their_weighted_mean_is_that_of_the_paths(
    bank_downturn,
):
    e = bank_downturn
    weighted = sum(weight * e.scenarios[label] for label, weight in e.weights.items())
    for name in e.names:
        np.testing.assert_allclose(weighted[name], e.base[name].mean(axis=1))
    steps = np.diff([scenario.iloc[-1] for scenario in e.scenarios.values()], axis=0)
    assert (np.sign(steps) == [1, -1, -1]).all()


def test_negative_equity_is_the_lognormal_chance_given_the_index(bank_downturn):
    e, spread = bank_downturn, 0.1 * 3**0.5
    index = e.downturn.home_index_vic.iloc[11].to_numpy() / e.downturn.start["home_index_vic"]
    exact = sum(
        w * norm.cdf(np.log(lvr / index) / spread + spread / 2) for lvr, w in e.book.items()
    )
    assert_mean(e.negative_equity(e.downturn, "house").iloc[11].to_numpy() - exact, 0)


if __name__ == "__main__":
    figures = ROOT / "docs/figures"
    run("fan", figures)
    for name in SCRIPTS:
        requote(name, run(name, figures).printed)
    for name in ("risk_measure", "bank_downturn"):
        with tempfile.TemporaryDirectory() as scratch:
            example = follow(name, Path(scratch))
            requote(name, example.printed)
            if example.picture.exists():
                shutil.copy(example.picture, figures)
