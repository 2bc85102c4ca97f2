"""The reverse mortgage and the month-end valuation, against closed forms and their pages.

After a recalibration, running this file as a script rewrites the quoted output and the figure.
"""

import contextlib
import io
import json
import re
import shutil
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import lognorm

from ausesg import get_economy_simulation
from consumer_economy import starting_curve
from helpers import ROOT, assert_mean, blocks, command, reference_data, shell
from worked import assert_quoted, requote, run

# One worker takes them all, so that the script runs once.
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("pricing examples")]
LATEST = ROOT / "pipeline/ausesg/calibration/latest/calibration.json"
MONTH_END = "docs/examples/month_end.md"


@pytest.fixture(scope="module")
def reverse_mortgage(tmp_path_factory):
    return run("reverse_mortgage", tmp_path_factory.mktemp("example"))


def test_the_reverse_mortgages_page_quotes_its_script(reverse_mortgage):
    assert_quoted("reverse_mortgage", reverse_mortgage.printed, reverse_mortgage.picture)


@pytest.mark.parametrize("rate", ["Variable", "Fixed"])
def test_the_guarantee_has_blacks_price(reverse_mortgage, rate):
    """Here by integrating over the lognormal, on the curve as the porting guide gives it."""
    e, R = reverse_mortgage, starting_curve(json.loads(LATEST.read_text())["models"]["economy"])
    prices = []
    for t in range(1, e.YEARS + 1):
        growth = (1 + e.FIXED_RATE) ** t * np.exp(-R(t)) if rate == "Fixed" else (1 + e.MARGIN) ** t
        house, variance = e.proceeds * np.exp(-e.NET_RENT * t), e.VOLATILITY**2 * t
        sale = lognorm(variance**0.5, scale=house * np.exp(-variance / 2))
        grid = np.linspace(0, e.LOAN * growth, 10_001)
        prices.append(np.trapezoid(sale.cdf(grid), grid))  # E max(K - S, 0)
    np.testing.assert_allclose(e.black[rate], prices, rtol=1e-6, atol=1e-6)
    assert_mean(e.puts[rate].to_numpy()[:, 11:], prices[11:])  # few paths claim sooner
    assert_mean(e.puts[rate].to_numpy() @ e.ending, e.ending @ prices)
    assert e.ending.sum() == pytest.approx(1, abs=1e-4)
    assert e.called["my_house"][rate] > e.called["home_index"][rate]


def test_the_mortality_formula_follows_the_abs_life_table(reverse_mortgage):
    e, path = reverse_mortgage, reference_data() / "layouts/3302055001DO001_20212023.xlsx"
    sheet = pd.read_excel(path, "Table 9", header=None, index_col=0, engine="calamine")
    assert [sheet.iloc[4, 4], sheet.iloc[5, 4], sheet.iloc[5, 7]] == ["Females", "lx", "ex"]
    ages = np.arange(e.AGE, 101)
    alive = sheet.loc[ages, 5].to_numpy(float)
    np.testing.assert_allclose(e.survival(ages - e.AGE), alive / alive[0], atol=0.01)
    assert e.ending @ (e.years - 0.5) == pytest.approx(sheet.loc[e.AGE, 8], abs=0.1)


def month_end(folder):
    """What the page's Python prints, after its commands. The shell only expands those."""
    shutil.copytree(ROOT / "examples/month_end", folder / "examples/month_end")
    lines = shell('ausesg() { echo "$@"; }\n' + "".join(blocks(MONTH_END, "sh")), folder)
    with contextlib.chdir(folder):
        *earlier, last = lines.splitlines()  # a page of evidence takes seconds, so make one
        for line in [*(line for line in earlier if not line.startswith("check")), last]:
            assert command(*line.split()) == 0, line
        with contextlib.redirect_stdout(io.StringIO()) as out:
            exec("".join(blocks(MONTH_END, "python")), {})
    return out.getvalue()


def test_the_month_end_commands_make_shifted_files_that_pass(tmp_path, capsys):
    printed = month_end(tmp_path)
    assert_quoted("month_end", printed)
    assert blocks(MONTH_END, "yaml") == [(ROOT / "examples/month_end/market.yaml").read_text()]
    assert "Warning: the" not in capsys.readouterr().out
    assert len(list(tmp_path.glob("*.html"))) == 1
    yields, values = np.array(re.findall(r"([\d.]+)%.*\$(.*)", printed), float).T
    np.testing.assert_allclose(np.diff(yields), 1)
    assert (np.diff(values) < 0).all()


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("page", ["docs/market.md", "docs/pricing.md"])
def test_the_manuals_markets_run(page, tmp_path):
    shutil.copy(ROOT / "examples/month_end/curves.csv", tmp_path / "f17hist.xlsx")  # synthetic
    for text in blocks(page, "yaml"):
        (market := tmp_path / "market.yaml").write_text(text)
        assert get_economy_simulation(1, 1, measure="risk_neutral", market=market).inputs["market"]


if __name__ == "__main__":
    requote("reverse_mortgage", run("reverse_mortgage", ROOT / "docs/figures").printed)
    with tempfile.TemporaryDirectory() as scratch:
        requote("month_end", month_end(Path(scratch)))
