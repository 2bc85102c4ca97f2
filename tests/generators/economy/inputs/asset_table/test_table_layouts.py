"""Synthetic tables of assumptions, laid out in the ways that consultants lay them out."""

import io
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ausesg import InputError
from reader_files import as_workbook, save
from tables import read, read_table

EXPECTED = {
    "shares": {"return": 0.075, "volatility": 0.16},
    "private_equity": {"return": 0.091, "volatility": 0.2, "correlation": {"shares": 0.7}},
    "cash": {
        "return": 0.035,
        "volatility": 0.005,
        "correlation": {"shares": -0.1, "private_equity": 0.0},
    },
}
HEAD = "Asset class,Expected return (% p.a.),Std dev"
NAMES = "Australian shares,Private equity,Cash"
A, P, C = "Australian shares,7.5,16", "Private equity,9.1,20", "Cash,3.5,0.5"
TABLE = f"{HEAD}\n{A}\n{P}\n{C}\n"
LOWER = "Australian shares,1\nPrivate equity,0.7,1\nCash,-0.1,0,1\n"


def wide(head=HEAD, rows=(A, P, C), names=NAMES, matrix=("1,0.7,-0.1", "0.7,1,0", "-0.1,0,1")):
    return "\n".join(map(",".join, zip((head, *rows), (names, *matrix), strict=True))) + "\n"


LAYOUTS = {
    "plain": wide(),
    "lower": wide(matrix=("1", "0.7,1", "-0.1,0,1")),
    "upper": wide(matrix=("1,0.7,-0.1", ",1,0", ",,1")),
    "no diagonal": wide(matrix=("-", "0.7,-", "(0.1),0,-")),
    "matrix in per cent": wide(matrix=("100", "70,100", "-10,0,100")),
    "matrix with signs": wide(matrix=("100%", "70%,100%", "\u201310%,0%,100%")),
    "numbers": wide(names="1,2,3"),
    "numbers in brackets": wide(names="(1),(2),(3)"),
    "numbered rows": wide(f"No.,{HEAD}", (f"3,{A}", f"1,{P}", f"2,{C}"), "3,1,2"),
    "numbered labels": wide(rows=(f"1. {A}", f"2. {P}", f"3. {C}"), names="1,2,3"),
    "another order": wide(
        names="Cash,Aust. equities,PE", matrix=("-0.1,1,0.7", "0,0.7,1", "1,-0.1,0")
    ),
    "unknown codes": wide(names="XA,XB,XC"),
    "codes": wide(f"Code,{HEAD}", (f"AEQ,{A}", f"PEQ,{P}", f"CSH,{C}"), "AEQ,PEQ,CSH"),
    "one heading for the matrix": wide(names="Correlations"),
    "names on the diagonal": wide(
        names="Australian shares", matrix=("1,Private equity", "0.7,1,Cash", "-0.1,0,1")
    ),
    "labels again": wide(names=f",,{NAMES}", matrix=[f",{r}" for r in LOWER.splitlines()]),
    "decimals": wide(
        "asset,return,volatility",
        ("shares,0.075,0.16", "private_equity,0.091,0.2", "cash,0.035,0.005"),
    ),
    "signs and marks": wide(
        "Sector,Return,Risk",
        (
            "Australian equities\u00b9,7.5%,16%",
            "Private Equity*,9.1% p.a.,20%*",
            "Cash (a),3.5%,.5%",
        ),
    ),
    "titles, groups and footnotes": "Risk and return assumptions\nAs at 30 June 2025\n\n"
    f",,,Correlations\n{HEAD},{NAMES}\nGrowth assets\n{A},1\n{P},0.7,1\nDefensive assets\n"
    f"{C},-0.1,0,1\nTotal,7,11\n\nSource: synthetic, June, 2025\nCorrelations are long-term.\n",
    "a column of groups": wide(f"Group,{HEAD}", (f"Growth,{A}", f",{P}", f"Defensive,{C}")),
    "rival columns": wide(
        "Asset,Weight,Arithmetic return,Real return,Geometric return,Vol,Risk premium,Beta",
        (
            "Australian shares,50,8.8,5,7.5,16,4,1",
            "Private equity,30,11,6.6,9.1,20,5.6,0.9",
            "Cash,20,3.5,1,3.5,0.5,0,0",
        ),
    ),
    "building blocks": wide(
        "Asset,Inflation,Cash,Premium,Total return,Vol",
        (
            "Australian shares,2.5,3.5,4,7.5,16",
            "Private equity,2.5,3.5,5.6,9.1,20",
            "Cash,2.5,3.5,0,3.5,0.5",
        ),
    ),
    "merged headings": ",Expected return,,Standard,Correlation\n"
    + wide(
        "Asset,5 years,10 years,deviation",
        ("Australian shares,6,7.5,16", "Private equity,8,9.1,20", "Cash,4,3.5,0.5"),
    ),
    "a row of units": f"Asset,Return,Volatility,{NAMES}\n,% p.a.,% p.a.\n{A},1\n{P},0.7,1\n"
    f"{C},-0.1,0,1",
    "below": f"{TABLE}\nCorrelation matrix\n,{NAMES}\n{LOWER}",
    "below, untitled": f"{TABLE}Asset,{NAMES}\n{LOWER}",
    "below, numbered": f"{TABLE}\n,1,2,3\n{LOWER}",
    "below, only numbered": f"{TABLE}\n,1,2,3\n1,1\n2,0.7,1\n3,-0.1,0,1",
    "below, by the table's own numbers": f"{HEAD}\n3. {A}\n1. {P}\n2. {C}\n\n"
    ",1,2,3\n1,1\n2,0,1\n3,0.7,-0.1,1",
    "below, without headings": f"{TABLE}\n{LOWER}",
    "below, reordered": f"{TABLE}\n,1,2,3\nCash,1\nAust shares,-0.1,1\nPrivate eq.,0,0.7,1",
    "below, wrapped": f"{TABLE}\n,Australian,Private,Cash\n,shares,equity\n{LOWER}",
    "weights too": f"{wide()}\nOption,Balanced,Growth\nCash,1,0\nPrivate equity,99,100",
    "joined words": wide("Name,ExpReturn,StdDev", names="corr_shares,corr_private_equity,Cash"),
    "a mark in front": wide(rows=(A, f"*{P}", C)),
    "labels last": wide(
        "Return,Risk,Asset", ("7.5,16,Australian shares", "9.1,20,Private equity", "3.5,0.5,Cash")
    ),
    "above": f",{NAMES}\n{LOWER}\n{TABLE}",
    "assets across": f",{NAMES}\nReturn,7.5,9.1,3.5\nVolatility,16,20,0.5\n{LOWER}",
}


# These have figures that go unused.
QUESTIONED = {
    "rival columns",
    "building blocks",
    "merged headings",
    "weights too",
}
CASES = Path(__file__).parent / "cases"
CASE_FIGURES = json.loads((CASES / "expected.json").read_text())


@pytest.mark.parametrize("case", CASE_FIGURES)
def test_a_table_that_was_once_misread_or_refused(case):
    assets = read_table(CASES / case).assets
    for key, expected in CASE_FIGURES[case].items():
        name, what = key.split()
        figure = assets[name].get(what, assets[name].get("correlation", {}).get(what))
        if figure is None:
            figure = assets.get(what, {}).get("correlation", {}).get(name)
        assert figure == (None if expected is None else pytest.approx(expected, abs=5e-5)), key


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_assets(layout, tmp_path):
    text = LAYOUTS[layout]
    for content in (text, as_workbook(text)):
        table = read(tmp_path, content)
        assert table.assets == EXPECTED
        assert bool(table.warnings) == (layout in QUESTIONED), table.warnings


def test_decimal_commas_under_a_title_with_a_date(tmp_path):
    text = "Assumptions, 30 June 2025\n" + wide().replace(",", ";").replace(".", ",")
    assert read(tmp_path, text.encode("utf-16")).assets == EXPECTED


def test_formatted_cells_and_a_matrix_on_another_sheet(tmp_path):
    rows = zip(NAMES.split(","), EXPECTED.values(), strict=True)
    book = {
        "Notes": [["Returns and risk"], ["Synthetic"]],
        "Returns": [
            HEAD.split(","),
            *(
                [name, (asset["return"], "0.0%"), (asset["volatility"], "0%")]
                for name, asset in rows
            ),
        ],
        "Covariances": as_workbook(f",{NAMES}\nAustralian shares,0.0256")["Data"],
        "Matrix": as_workbook(f",{NAMES}\n{LOWER}")["Data"],
    }
    assert read(tmp_path, book).assets == EXPECTED
    del book["Matrix"]
    frame = pd.read_excel(save(tmp_path, book), "Returns", engine="calamine")
    assert read_table(frame).assets["shares"] == EXPECTED["shares"]


@pytest.mark.parametrize("options", [{}, {"index_col": 0}, {"header": None}])
def test_a_dataframe(options):
    assert read_table(pd.read_csv(io.StringIO(wide()), **options)).assets == EXPECTED


def test_only_labels_that_can_mean_nothing_else_become_the_models_own(tmp_path):
    labels = {
        "International shares (unhedged)": "world_shares",
        "Global Equities - Hedged (AUD)": "world_shares_hedged",
        "International shares": "international_shares",
        "Inflation (CPI)": "CPI",
        "Property": "commercial_property",
        "property": "property",
        "corporate_bonds_BBB": "corporate_bonds_BBB",
        "Australian fixed interest": "australian_fixed_interest",
        "Absolute return": "absolute_return",
        "Low volatility equity": "low_volatility_equity",
    }
    frame = pd.DataFrame(np.eye(len(labels)), list(labels), list(labels))
    assets, _, _, notes = read_table(frame.assign(Return=6.0, Volatility=10.0))
    assert list(assets) == list(labels.values())
    assert len(assets["low_volatility_equity"]["correlation"]) == len(labels) - 1
    assert "'Inflation (CPI)' is CPI" in notes[0]
    assert "'Property' is commercial_property" in notes[1]


def test_a_short_heading_is_not_taken_for_one_of_the_models_assets(tmp_path):
    text = f"{HEAD},Cash,Bonds\n{C},1,0.2\nAustralian bonds,4,4,,1"
    assert read(tmp_path, text).assets["australian_bonds"]["correlation"] == {"cash": 0.2}


def test_a_group_completes_a_label(tmp_path):
    text = f"{HEAD}\nEquities\nAustralian,7,16\nFixed interest\nAustralian,4,4"
    assert list(read(tmp_path, text).assets) == ["shares", "australian_fixed_interest"]


def test_what_is_left_out_is_noted(tmp_path):
    text = f"{HEAD},Yield,Correlation with shares\n{A},4,1\n{P},0,0.7\nGold,n/a,n/a\n{C},3,"
    assets, _, _, notes = read(tmp_path, text)
    assert assets == EXPECTED | {"cash": {"return": 0.035, "volatility": 0.005}}
    for part in ("'Gold'", "'Yield' is not used", "no correlation for shares with cash"):
        assert part in " ".join(notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            wide(matrix=("1,0.6,-0.1", "0.7,1,0", "-0.1,0,1")),
            "row 3, column 4: .* is 0.7, but it is 0.6 at .*row 2, column 5",
        ),
        (wide(matrix=("1", "0.7,0.9", "-0.1,0,1")), "row 3, column 5: .* itself is 0.9"),
        (wide(matrix=("1", "7,1", "-0.1,0,1")), "row 3, column 4: .* from -1 to 1"),
        (wide(matrix=("100", "0.7,100", "-10,0,100")), "the rest are in per cent"),
        (wide(matrix=("1", "high,1", "-0.1,0,1")), "'high' is not a number"),
        (f"{TABLE}Gold,4,", "row 5: 'Gold' has no volatility"),
        (f"{TABLE}Gold,4-6,15", "row 5, column 2: '4-6' is not a number"),
        (f"{TABLE},4,15", "belongs to no asset"),
        (f"{TABLE}Gold,4,0.15", "row 5, column 3: 0.15 could be in per cent.*`unit: percent`"),
        (f"{TABLE}Gold,8,0.25", "row 5, column 3: 0.25 could be in per cent"),
        (f"{HEAD}\nGold,4,0.15\nOil,5,0.3", "could be in per cent"),
        ("Asset,Return,Vol\nGold,0.4,0.9", "could be in per cent"),
        (f"{TABLE}Gold,400%,15", "a return of 400% a year"),
        (f"{TABLE}Australian equities,7,15", "rows 2 and 5: .* both mean shares"),
        (f"{HEAD}\nGold,4,5,15,5", "has no heading"),
        (f"Asset,Real return,Vol\n{P}", "Add a row for Inflation"),
        (
            "Asset,5y return,20y return,Vol\nGold,4,5,15",
            "several columns could hold the return.*as `return`",
        ),
        (f"{TABLE}\nStressed\n{TABLE}", "several tables"),
        (f"{TABLE}\nAsset,Volatility,Return\nGold,15,4", "several tables"),
        (f"{HEAD}\nGold,4%-6%,15%", "needs one number for each asset. It holds '4%-6%'"),
        (HEAD, "holds no figures"),
        (f"Asset,Excess return,Vol\n{P}", "found no table of assets"),
        ("", "found no table of assets"),
    ],
)
def test_a_fault_is_refused_with_its_place(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (wide(names="XA,XB,XC", matrix=("1", "0.7,1", "-0.1,0,0.9")), "not used: 'XA', 'XB', 'XC'"),
        (f"{TABLE}\n,{NAMES}\n{LOWER.replace('Cash', 'Gold')}", "of 'Gold' are not used"),
        (f"{TABLE}Correlations\n,X,Y\nX,1\nY,0.5,1", "not used: 3 from .*row 7, column 2"),
        (f"{TABLE}One,Other,Correlation\nCash,Private equity,0.2", "not used: 1 from"),
        (f"{TABLE}Covariances\n,{NAMES}\nPrivate equity,0.02\nCash,0,0", "not used: 3 from"),
        (f"{TABLE}\nOption,Target,Fee\nBalanced,6.5,1.1", "not used: 2 from .*row 7"),
        (f"{TABLE}Gold,4-6,15-20", "'Gold' is left out, as '4-6' is not a number"),
        (f"{TABLE}Gold,c. 4%,n/a", "'Gold' is left out"),
        (f"{TABLE}Gold,#REF!,#REF!", "'Gold' is left out, as '#REF!'"),
        (f"{HEAD},Fee drag\n{P},0.8", "could hold the fee, and are not used: 'Fee drag'"),
        (f"{TABLE}\nStressed correlations\n,{NAMES}\n{LOWER}", "are taken as the forecast"),
        (f"{TABLE}Gold,0.04,15", "row 5, column 2: 0.04 is read as 0.04%"),
        (f"{HEAD},Shares,Bonds\n{P},0.9,0.1\nGold,4,15,0,0.2", "nothing says that they are"),
        (f"{HEAD},Correlation with equities\n{P},0.7", "'equities' are taken as those of shares"),
        (f"{HEAD},Correlation with oil\n{P},0.7", "not used: 'Correlation with oil'"),
        ("Asset,Return,Risk\nGold,4.5,6\nTimber,6.1,4", "looks like a score"),
        (f"Asset,FX return,Vol\n{P}", "its words 'fx' are not acted on"),
        (f"Currency,{HEAD}\nAUD,{A}\nUSD,{P}", "are in AUD, USD.*`where`"),
    ],
)
def test_a_doubt_is_a_warning_with_its_place(text, message, tmp_path):
    assert re.search(message, " ".join(read(tmp_path, text).warnings))


def test_funds_named_for_years(tmp_path):
    text = "Fund,Return,Vol,2040,2050\n2040,6.1,9,1\n2050,6.8,12,0.9,1"
    table = read(tmp_path, text)
    assert table.assets["2050"] == {
        "return": 0.068,
        "volatility": 0.12,
        "correlation": {"2040": 0.9},
    }
    assert table.warnings == []
