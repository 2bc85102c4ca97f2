"""A table's period, kind of return and fees, from its headings and from the words around it."""

import numpy as np
import pytest
from scipy.stats import lognorm

from ausesg import InputError
from tables import read

ROWS = "Inflation,2.5,1.2,\nTimber,6.1,12,0.8"
AS_WRITTEN = {"return": 0.061, "volatility": 0.12, "fee": 0.008}
REAL = AS_WRITTEN | {"return": 1.061 * 1.025 - 1}
LOG_VARIANCE = np.log1p((0.12 / 1.061) ** 2)
ARITHMETIC = {
    "return": 1.061 * np.exp(-LOG_VARIANCE / 2) - 1,
    "volatility": LOG_VARIANCE**0.5,
    "fee": 0.008,
}
LOG = AS_WRITTEN | {"return": np.expm1(0.061)}
NET = {"return": 0.061, "volatility": 0.12}


def read_worded(folder, heading="Return", volatility="Volatility", title="", footnote=""):
    text = f'"{title}"\nAsset,"{heading}",{volatility},Fee (%)\n{ROWS}\n"{footnote}"\n'
    return read(folder, text)


@pytest.mark.parametrize("seed", range(20))
def test_arithmetic_figures_of_any_period_give_the_lognormal_with_those_moments(seed, tmp_path):
    rng = np.random.default_rng(seed)
    period, count = [("Yearly", 1), ("Quarterly", 4), ("Monthly", 12)][rng.integers(3)]
    mean, deviation = rng.uniform(0.02, 0.15) / count, rng.uniform(0.02, 0.4) / count**0.5
    text = f"Asset,{period} arithmetic return,{period} std dev\nGold,{mean:.9%},{deviation:.9%}"
    gold = read(tmp_path, text).assets["gold"]
    growth = lognorm(gold["volatility"] / count**0.5, scale=(1 + gold["return"]) ** (1 / count))
    assert (growth.mean() - 1, growth.std()) == pytest.approx((mean, deviation))


@pytest.mark.parametrize(
    ("heading", "expected"),
    [
        ("Real return", REAL),
        ("Return net of inflation", REAL),
        ("Real rate of return", REAL),
        ("Return less CPI", REAL),
        ("Return (% compounded continuously)", LOG),
        ("Return less fees", NET),
        ("Return (not net of fees)", AS_WRITTEN),
        ("Arithmetic mean", ARITHMETIC),
        ("Mean log return", LOG),
        ("Return, continuously compounded", LOG),
        ("Return (log-normal)", AS_WRITTEN),
        ("Return net of fees", NET),
        ("Return before tax and after fees", NET),
        ("Return net of tax and fees", NET),
        ("Return net of tax", AS_WRITTEN),
        ("Return net of tax, before fees", AS_WRITTEN),
        ("Return p.a., from monthly data", AS_WRITTEN),
    ],
)
def test_a_heading_decides_without_a_warning(heading, expected, tmp_path):
    table = read_worded(tmp_path, heading)
    assert table.assets["timber"] == pytest.approx(expected)
    assert table.warnings == []


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ({"footnote": "Note: returns are real."}, REAL),
        ({"footnote": "Source: synthetic. All figures are in real terms."}, REAL),
        ({"footnote": "* In real terms"}, REAL),
        ({"title": "Synthetic Partners' expected real returns for trustees"}, REAL),
        ({"footnote": "Returns are arithmetic means, estimated from 30 years."}, ARITHMETIC),
        ({"title": "Ten-year assumptions (arithmetic, % p.a.)"}, ARITHMETIC),
        ({"footnote": "Returns are continuously compounded"}, LOG),
        ({"footnote": "Returns are net of investment fees."}, NET),
        ({"heading": "Net return"}, NET),
    ],
)
def test_a_statement_near_the_table_converts_with_a_warning(words, expected, tmp_path):
    table = read_worded(tmp_path, **words)
    assert table.assets["timber"] == pytest.approx(expected)
    assert len(table.warnings) == 1
    assert "The returns are taken as" in table.warnings[0]


@pytest.mark.parametrize("place", ["title", "footnote"])
@pytest.mark.parametrize(
    ("sentence", "is_questioned"),
    [
        ("Subtract inflation to get returns in real terms.", True),
        ("Nominal. Subtract inflation to get returns in real terms.", False),
        ("Real returns are available on request.", True),
        ("Returns are not in real terms.", True),
        ("In real terms, shares have earned less.", True),
        ("For arithmetic returns, see the appendix.", True),
        ("Arithmetic means are higher than these.", True),
        ("Returns are real only for linkers", True),
        ("Real return objective", True),
        ("Figures are monthly.", True),
        ("Real assets are valued by appraisal, and rebalanced monthly.", False),
        ("Returns are nominal, compound and before fees.", False),
    ],
)
def test_a_passing_mention_changes_no_figure(place, sentence, is_questioned, tmp_path):
    table = read_worded(tmp_path, **{place: sentence})
    assert table.assets["timber"] == AS_WRITTEN
    assert bool(table.warnings) == is_questioned


@pytest.mark.parametrize(
    "title",
    ["Quarterly assumptions update", "Subtract inflation to get real returns", "Real Return Fund"],
)
@pytest.mark.parametrize("margin", [",", ",,"])
def test_a_title_over_a_column_is_no_part_of_its_heading(margin, title, tmp_path):
    text = f"{margin}{title}\nAsset,Return,Volatility,Fee (%)\n{ROWS}"
    assert read(tmp_path, text).assets["timber"] == AS_WRITTEN


@pytest.mark.parametrize(
    "head",
    [
        "Asset,Expected monthly return (%),Expected monthly volatility (%)",
        "Asset,Return (%/mth),SD (%/mth)",
        ",Monthly returns\nAsset,Mean,Std dev",
        ",Monthly risk and return\nAsset,Return,Volatility",
    ],
)
def test_monthly_headings(head, tmp_path):
    table = read(tmp_path, f"{head}\nTimber,0.5,3")
    assert table.assets["timber"] == pytest.approx(
        {"return": 1.005**12 - 1, "volatility": 0.03 * 12**0.5}
    )
    assert table.warnings == []


@pytest.mark.parametrize(
    ("heading", "unknown"),
    [("Return (CPI + %)", "cpi"), ("Return in USD", "usd"), ("Total return over 5 years", "over")],
)
def test_a_word_that_is_not_understood_is_questioned_until_the_column_is_named(
    heading, unknown, tmp_path
):
    text = f"Asset,{heading},Volatility\nTimber,6.1,12"
    assert f"its words {unknown!r} are not acted on" in read(tmp_path, text).warnings[0]
    assert read(tmp_path, text, {"return": heading}).warnings == []


def test_a_heading_outweighs_a_statement_and_the_clash_is_questioned(tmp_path):
    table = read_worded(tmp_path, "Nominal return", footnote="Returns are real.")
    assert table.assets["timber"] == AS_WRITTEN
    assert "are not taken as real" in table.warnings[0]


def test_the_title_of_other_figures_says_nothing_of_the_table(tmp_path):
    text = "Asset,Return,Vol\nInflation,2.5,1\nGold,6,12\n\nReal returns\nYear,Index\n2024,1.5"
    assert read(tmp_path, text).assets["gold"]["return"] == 0.06


def test_a_volatility_of_logs_is_not_converted_again(tmp_path):
    timber = read_worded(tmp_path, "Arithmetic return", "Log volatility").assets["timber"]
    assert timber["volatility"] == 0.12
    assert lognorm(0.12, scale=1 + timber["return"]).mean() == pytest.approx(1.061)


def test_small_monthly_per_cents_are_not_decimals(tmp_path):
    text = "Asset,Return (% per month),Vol (% per month)\nBills,0.2,0.1\nNotes,0.24,0.6"
    bills = read(tmp_path, text).assets["bills"]
    assert bills == pytest.approx({"return": 1.002**12 - 1, "volatility": 0.001 * 12**0.5})


def test_a_period_on_one_column_alone_is_questioned(tmp_path):
    table = read_worded(tmp_path, volatility="Monthly volatility")
    assert table.assets["timber"]["volatility"] == pytest.approx(0.12 * 12**0.5)
    assert "'annualised'" in table.warnings[0]


def test_a_cumulative_return_is_refused(tmp_path):
    with pytest.raises(InputError, match="takes a return a year"):
        read_worded(tmp_path, "Cumulative return")


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Fee", "0.6"),
        ("Fees (bps)", "60"),
        ("Management cost", "0.60%"),
        ("Expense ratio (%)", "0.6"),
    ],
)
def test_a_fee(heading, cell, tmp_path):
    assert (
        read(tmp_path, f"Asset,Return,Vol,{heading}\nGold,9,20,{cell}").assets["gold"]["fee"]
        == 0.006
    )
