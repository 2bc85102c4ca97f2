"""Tables below one another, and numbers that mark gaps. All files are synthetic."""

import numpy as np
import pandas as pd
import pytest

from ausesg.reading.reader import DataFile
from helpers import command
from reader_files import EXPECTED, FEB, JAN, MAR, as_workbook, save, values

FACTORS = """Synthetic returns, in the layout of a data library.

Missing data are indicated by -99.99 or -999.

,Market,Size
202001    ,1.50    ,0.10
202002    ,2.25  ,-99.99
202003 ,1234.50    ,0.30

 Annual Factors: January-December
,Market,Size
2019   ,12.00    ,2.00
2020   ,-9.00    ,1.00

Copyright 2021 Nobody
"""


@pytest.mark.parametrize("content", [FACTORS, as_workbook(FACTORS)], ids=["text", "workbook"])
def test_months_are_read_without_the_years_and_the_gaps(tmp_path, content):
    path = save(tmp_path, content)
    assert values(path, "Market") == EXPECTED
    assert values(path, "Size") == {JAN: 0.1, MAR: 0.3}
    table, gaps, _ = DataFile(path).read("Size").notes
    assert "another table ('Annual Factors: January-December')" in table
    assert gaps.startswith("-99.99 was left out")


def test_a_listing_names_each_table_that_is_left_out(tmp_path, capsys):
    equal = " Equal weights\n,Market,Size\n202001,9,9\n202002,9,9\n\n Annual"
    path = save(tmp_path, FACTORS.replace(" Annual", equal))
    assert values(path, "Market") == EXPECTED
    assert command("read", path) == 0
    first, second = capsys.readouterr().err.splitlines()
    assert "rows 10 to 13 are another table ('Equal weights')" in first
    assert "rows 15 to 20" in second


def test_repeated_headings_do_not_end_a_table(tmp_path):
    text = "Date,x\n2020-01,1.5\n2020-02,2.25\nDate,x\n2020-03,1234.5\n"
    assert values(save(tmp_path, text), "x") == EXPECTED


@pytest.mark.parametrize(
    ("sentence", "is_a_gap"),
    [
        ("Missing values are shown as -9.", True),
        ("Missing values: -9", True),
        ("A value of -9 indicates missing data", True),
        ("-9 = missing", True),
        ("Missing data are indicated by -99.", False),
        ("Missing data are indicated by -9.5", False),
        ("No data are missing. The lowest is -9", False),
    ],
)
def test_only_a_statement_makes_a_number_a_gap(tmp_path, sentence, is_a_gap):
    path = save(tmp_path, f"{sentence}\nDate,x\n2020-01,1\n2020-02,-9\n2020-03,3\n")
    assert (FEB not in values(path, "x")) == is_a_gap


@pytest.mark.parametrize("seed", range(20))
def test_random_months_above_years_read_back(tmp_path, seed):
    rng = np.random.default_rng(seed)
    months = pd.date_range(f"{rng.integers(1930, 2010)}", periods=rng.integers(14, 80), freq="ME")
    returns = pd.Series(rng.normal(0, 5, len(months)).round(2), months)
    returns.iloc[rng.integers(len(months), size=3)] = -99.99
    spelling = rng.choice(["%Y%m", "%Y%m  ", "%Y-%m", "%b %Y", "%Y%m%d"])
    lines = ["Synthetic. Gaps are marked by -99.99", rng.choice([",x", "Date,x"])]
    lines += [f"{month.strftime(spelling)},{value:8.2f}" for month, value in returns.items()]
    lines += rng.choice(["\nBy year\n,x", "Year,x", "Yearly"], 1).tolist()
    lines += [f"{year},{rng.normal(0, 20):.2f}" for year in months.year.unique()]
    expected = returns[returns != -99.99]
    series = values(save(tmp_path, "\n".join(lines)), "x")
    assert series == dict(zip(expected.index.date, expected, strict=True))
