"""The worked examples, against closed forms and against what their pages quote.

After a recalibration, `python tests/test_examples.py` rewrites the quoted output and the figures.
"""

import contextlib
import io
import json
import re
import runpy
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from matplotlib import image, pyplot, rc_context
from scipy.stats import lognorm

from consumer_economy import starting_curve
from helpers import ROOT, assert_mean, blocks, reference_data

pytestmark = pytest.mark.xdist_group("examples")  # so that each script runs once
WORKED = ["reverse_mortgage", "superannuation", "indexed_liability"]
LATEST = ROOT / "pipeline/ausesg/calibration/latest/calibration.json"
MODEL = json.loads(LATEST.read_text())["models"]["economy"]


def run(name, folder):
    """A script's own names, with what it `printed` and the `picture` that it saved."""
    with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()) as out, rc_context():
        names = runpy.run_path(ROOT / f"examples/{name}.py")
    pyplot.close("all")
    return SimpleNamespace(**names, printed=out.getvalue(), picture=folder / f"{name}.png")


@pytest.fixture(scope="module")
def reverse_mortgage(tmp_path_factory):
    return run("reverse_mortgage", tmp_path_factory.mktemp("example"))


@pytest.fixture(scope="module")
def superannuation(tmp_path_factory):
    return run("superannuation", tmp_path_factory.mktemp("example"))


@pytest.fixture(scope="module")
def indexed_liability(tmp_path_factory):
    return run("indexed_liability", tmp_path_factory.mktemp("example"))


@pytest.mark.parametrize("name", WORKED)
def test_each_page_quotes_its_script_and_its_links_lead_somewhere(name, request):
    example, page = request.getfixturevalue(name), ROOT / f"docs/examples/{name}.md"
    assert blocks(page, "text") == [example.printed], "run `python tests/test_examples.py`"
    assert image.imread(example.picture).std() > 0
    links = re.findall(r"\]\(([^)#]+)", page.read_text())
    assert f"../figures/{name}.png" in links
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_fan_charts_are_drawn(tmp_path):
    fan = run("fan", tmp_path)
    assert [len(axes.collections) for axes in fan.figure.axes] == [2] * 6  # two bands in each
    assert image.imread(fan.picture).std() > 0


def test_the_guarantee_has_blacks_price(reverse_mortgage):
    """Here by integrating over the lognormal, on the curve as the porting guide gives it."""
    e, R = reverse_mortgage, starting_curve(MODEL)
    prices = []
    for t in range(1, e.YEARS + 1):
        debt, variance = e.LOAN * (1 + e.LOAN_RATE) ** t, e.VOLATILITY**2 * t
        forward = e.HOUSE * (1 - e.SALE_COSTS) * np.exp(R(t) - e.NET_RENT * t)
        sale = lognorm(variance**0.5, scale=forward * np.exp(-variance / 2))
        grid = np.linspace(0, debt, 10_001)  # E max(K - S, 0) is the integral of P(S < x) to K
        prices.append(np.exp(-R(t)) * np.trapezoid(sale.cdf(grid), grid))
    np.testing.assert_allclose(e.black, prices, rtol=1e-6, atol=1e-6)
    assert_mean(e.puts.to_numpy()[:, 9:], prices[9:])  # few paths claim within ten years
    assert_mean(e.guarantee.to_numpy(), e.ending @ prices)
    assert e.ending.sum() == pytest.approx(1, abs=1e-4)


def test_the_mortality_formula_follows_the_abs_life_table(reverse_mortgage):
    e, path = reverse_mortgage, reference_data() / "layouts/3302055001DO001_20212023.xlsx"
    sheet = pd.read_excel(path, "Table 9", header=None, index_col=0, engine="calamine")
    assert [sheet.iloc[4, 4], sheet.iloc[5, 4], sheet.iloc[5, 7]] == ["Females", "lx", "ex"]
    ages = np.arange(e.AGE, 101)
    alive = sheet.loc[ages, 5].to_numpy(float)
    np.testing.assert_allclose(e.survival(ages - e.AGE), alive / alive[0], atol=0.01)
    assert e.ending @ (e.years - 0.5) == pytest.approx(sheet.loc[e.AGE, 8], abs=0.1)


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


if __name__ == "__main__":
    run("fan", ROOT / "docs/figures")
    for name in WORKED:
        page = ROOT / f"docs/examples/{name}.md"
        before, after = re.split(r"(?ms)^```text\n.*?^```", page.read_text())
        page.write_text(f"{before}```text\n{run(name, ROOT / 'docs/figures').printed}```{after}")
