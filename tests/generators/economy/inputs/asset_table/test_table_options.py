"""Synthetic workbooks in the shapes of publishers' own, and the options that settle them."""

import numpy as np
import pandas as pd
import pytest

from ausesg import InputError
from ausesg.generators.economy.inputs.assets.reading import read_assets
from reader_files import save
from tables import pairs_in, read

SIMPLE = "Asset,Return,Vol\nAustralian fixed interest,4.2,4.5\nTimber,6.1,12\n"


def by_currency(scale=1.0):
    """Every currency in one sheet, several horizons, and correlations with two benchmarks."""
    upper = ",,,,Expected returns,,Lower mean uncertainty,,Volatility,Correlation"
    lower = (
        "Currency,Asset class,Asset,Index,5 year,10 year,5 year,10 year,,Government bonds,Equities"
    )
    head = [["Synthetic expectations"], upper.split(","), lower.split(",")]
    assets = [
        ("Equities", "Small companies", "Small company index", 0.071, 0.19, -0.1, 0.8),
        ("Private markets", "Timber", "In-house proxy", 0.061, 0.12, 0.1, 0.45),
        ("Private markets", "Farmland", "In-house proxy", 0.058, 0.09, 0.05, 0.3),
    ]
    return head + [
        [currency, group, label, index, mean - 0.01, scale * mean + extra, 0.01, 0.02, *risks]
        for currency, extra in (("USD", 0.005), ("AUD", 0), ("EUR", -0.005))
        for group, label, index, mean, *risks in assets
    ]


def test_one_scenario_and_currency_of_many(tmp_path):
    book = {"Base": by_currency(), "Boom": by_currency(1.5)}
    with pytest.raises(InputError, match=r"several tables.*`sheet`"):
        read(tmp_path, book)
    assert "`where`" in read(tmp_path, book, {"sheet": "Base"}).warnings[0]

    options = {"sheet": "base", "where": {"currency": "AUD"}}
    table = read(tmp_path, book, options)
    timber = {"return": 0.061, "volatility": 0.12, "correlation": {"bonds": 0.1, "shares": 0.45}}
    assert table.assets["timber"] == timber
    assert len(table.warnings) == 3  # the five-year returns, and each benchmark

    options |= {"return": "5 year expected returns", "names": {"Equities": "world_shares"}}
    options["names"] |= {"Government bonds": None, "Small companies": None}
    table = read(tmp_path, book, options)
    assert list(table.assets) == ["timber", "farmland"]
    assert table.assets["timber"]["return"] == pytest.approx(0.051)
    assert table.assets["timber"]["correlation"] == {"world_shares": 0.45}
    assert table.warnings == []


def test_a_wider_matrix_above_its_covariances_beside_sheets_of_history(tmp_path):
    labels = ["Global equities", "Global equities small", "Timber", "Farmland"]
    volatilities = np.array([0.15, 0.2, 0.12, 0.09])
    matrix = np.corrcoef(np.random.default_rng(0).standard_normal((4, 9))).round(2)

    def risks(matrix):
        covariances = matrix * np.outer(volatilities, volatilities)
        rows = []
        for title, values in (("Correlation", matrix), ("Covariance", covariances)):
            rows += [[], [None, title], [None, None, *labels]]
            rows += [
                [None, label, *row] for label, row in zip(labels, values.tolist(), strict=True)
            ]
        return rows

    def returns(mean):
        head = [
            None,
            "Asset Class",
            "Index Name",
            "Return (Nominal)",
            "Return (Real)",
            "Volatility",
        ]
        rows = zip(labels[1:], volatilities[1:].tolist(), strict=True)
        return [head, *([None, label, "Proxy", mean, mean - 0.02, risk] for label, risk in rows)]

    book = {
        "Historical.Returns": returns(0.09),
        "Historical.Risk.Matrix": risks(matrix**3),
        "Expected.Returns": returns(0.06),
        "Expected.Risk.Matrix": risks(matrix),
    }
    table = read(tmp_path, book)
    assert table.assets["farmland"] == {
        "return": 0.06,
        "volatility": 0.09,
        "correlation": {"global_equities_small": matrix[3, 1], "timber": matrix[3, 2]},
    }
    assert any("of 'Global equities' are not used" in warning for warning in table.warnings)

    book["Other currency"] = risks(abs(matrix) ** 0.5)
    with pytest.raises(InputError, match="as `sheet`"):
        read(tmp_path, book)
    chosen = read(tmp_path, book, {"sheet": ["Expected.Returns", "Expected.Risk.Matrix"]})
    assert chosen.assets == table.assets


def test_headings_that_the_reader_does_not_know(tmp_path):
    text = "Asset,Outlook,Spread of outcomes,2026\nTimber,0.4,0.9,7\n"
    with pytest.raises(InputError, match="as `return`"):
        read(tmp_path, text)
    options = {"return": "outlook", "volatility": "Spread of outcomes"}
    with pytest.raises(InputError, match="`unit: percent`"):
        read(tmp_path, text, options)
    table = read(tmp_path, text, options | {"unit": "percent"})
    assert table.assets == {"timber": {"return": 0.004, "volatility": 0.009}}


def test_rows_are_chosen_by_a_merged_group_and_the_matrix_follows(tmp_path):
    text = (
        "Group,Asset,Return,Vol,1,2,3\nListed,Gold,4,15,1\nUnlisted,Timber,6,12,0.1,1\n"
        ",Farmland,5,9,0.2,0.5,1"
    )
    table = read(tmp_path, text, {"where": {"Group": "Unlisted"}})
    assert list(table.assets) == ["timber", "farmland"]
    assert pairs_in(table.assets) == {frozenset(["timber", "farmland"]): 0.5}
    assert table.warnings == []


def test_groups_in_rows_and_a_column_can_be_left_out(tmp_path):
    text = "Asset,Return,Vol,Performance fee,Liquidity\n"
    text += "AUD\nTimber,6,12,15,0.2\nUSD\nTimber,7,14,15,0.2"
    options = {"where": {"group": "AUD"}, "names": {"Performance fee": None, "Liquidity": None}}
    table = read(tmp_path, text, options)
    assert table.assets == {"timber": {"return": 0.06, "volatility": 0.12}}
    assert table.warnings == []


def test_correlations_on_a_sheet_that_repeats_the_table(tmp_path):
    rows = [["Asset", "Return", "Vol"], ["Gold", 4, 15], ["Timber", 6, 12]]
    book = {"Main": rows, "Correlations": [[*rows[0], 1, 2], [*rows[1], 1], [*rows[2], 0.3, 1]]}
    assert "such as [Main, Correlations]" in read(tmp_path, book, {"sheet": "Main"}).warnings[0]
    table = read(tmp_path, book, {"sheet": ["Main", "Correlations"]})
    assert table.assets["timber"]["correlation"] == {"gold": 0.3}


def test_labels_in_a_code_page_are_questioned_until_it_is_named(tmp_path):
    content = "Asset,Return,Vol\n\u043b\u0435\u0441,6,12".encode("cp1251")
    assert "`encoding`" in read(tmp_path, content).warnings[0]
    table = read(tmp_path, content, {"encoding": "cp1251"})
    assert (list(table.assets), table.warnings) == (["\u043b\u0435\u0441"], [])


def test_names_join_a_matrix_to_a_table_that_labels_it_otherwise(tmp_path):
    text = f"{SIMPLE}\nCorrelations,AFI,Forests\nAFI,1\nForests,0.2,1"
    names = {"Australian fixed interest": "bonds", "AFI": "bonds", "Forests": "Timber"}
    table = read(tmp_path, text, {"names": names})
    assert pairs_in(table.assets) == {frozenset(["timber", "bonds"]): 0.2}
    assert table.warnings == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"names": {"Timbre": "wood"}}, "nothing is labelled 'Timbre'. Did you mean Timber"),
        ({"where": {"Asset": "Gold"}}, "no row has 'Gold' under 'Asset'"),
        ({"where": {"Currency": "AUD"}}, "no column is headed 'Currency'.*'Asset'"),
        ({"return": "Yield"}, "no column is headed 'Yield'.*'Return'"),
        ({"return": "Vol"}, "a column of returns and another of volatilities"),
        ({"sheet": "Data"}, "is not a workbook"),
        ({"shet": "Data"}, "shet: unknown key"),
        ({"file": 3}, "should be a path"),
    ],
)
def test_a_wrong_option_is_refused(options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_assets({"file": save(tmp_path, SIMPLE)} | options)


def test_a_list_in_yaml_finds_its_table_in_its_own_folder(tmp_path):
    save(tmp_path, SIMPLE, "table.csv")
    text = (
        "- {file: table.csv, names: {Australian fixed interest: bonds}}\n"
        "- 2050: {mix: {bonds: 0.4, timber: 0.6}}\n"
        "  file: {follows: 2050}\n"
    )
    path = save(tmp_path, text, "assets.yaml")
    frame = pd.DataFrame({"Asset": ["Gold"], "Return": [4], "Vol": [15]})
    assert list(read_assets([path, frame]).value.by_name) == [
        "bonds",
        "timber",
        "2050",
        "file",
        "gold",
    ]

    save(tmp_path, text.replace("0.6", "0.5"), "assets.yaml")
    with pytest.raises(InputError, match=r"assets.yaml, line 2: 2050.mix: the weights add up"):
        read_assets(path)
    save(tmp_path, "- assets.yaml", "assets.yaml")
    with pytest.raises(InputError, match="line 1: names another YAML file"):
        read_assets(path)
    with pytest.raises(InputError, match="two entries of the list give timber"):
        read_assets([tmp_path / "table.csv", {"timber": {"follows": "shares"}}])
