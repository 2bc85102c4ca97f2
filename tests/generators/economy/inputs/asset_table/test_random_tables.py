"""Synthetic tables that are drawn at random: their assets, their figures and their layout."""

import csv
import io
from itertools import combinations

import numpy as np
import pytest

from ausesg import InputError
from tables import pairs_in, read

LABELS = {
    "Australian shares": "shares",
    "Cash": "cash",
    "Inflation": "CPI",
    "Timber": "timber",
    "Private equity": "private_equity",
    "Private equity - secondaries": "private_equity_secondaries",
    "Absolute return": "absolute_return",
    "High yield": "high_yield",
    "Low volatility equity": "low_volatility_equity",
    "Real estate": "real_estate",
    "U.S. Large Cap": "u_s_large_cap",
    "Emerging markets (unhedged)": "emerging_markets_unhedged",
    "Alternative beta": "alternative_beta",
    "Risk parity": "risk_parity",
}


def draw(seed):
    """The rows of a file, its returns and volatilities by name, and its correlations by pair."""
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    count = rng.integers(3, 9)
    labels = rng.choice(list(LABELS), count, replace=False).tolist()
    names = [LABELS[label] for label in labels]
    figures = np.column_stack([rng.uniform(0.02, 0.1, count), rng.uniform(0.02, 0.3, count)]).round(
        3
    )
    matrix = np.corrcoef(rng.standard_normal((count, 30))).round(2)
    as_rate = pick("{:g}".format, "{:.1%}".format, lambda rate: f"{100 * rate:.1f}")
    as_correlation = pick("{:.2f}".format, "{:.0%}".format)
    shown = pick(np.tril, np.triu, np.asarray, lambda ones: np.tril(ones, -1))(
        np.ones((count,) * 2)
    )
    cells = [
        [as_correlation(matrix[i, j]) if shown[i, j] else "" for j in range(count)]
        for i in range(count)
    ]
    headings = pick(labels, range(1, count + 1))
    numbered = pick(labels, [f"{i}. {label}" for i, label in enumerate(labels, 1)])
    head = [
        "Asset class",
        pick("Return", "Expected return", "10y geometric"),
        pick("Risk", "Std dev"),
    ]
    body = [[label, *map(as_rate, row)] for label, row in zip(numbered, figures, strict=True)]
    if pick(False, True):
        head = ["Group", *head]
        body = [[pick("Growth", "Defensive"), *row] for row in body]

    apart = [[pick("", "Correlation"), *headings]]
    apart += [[label, *row] for label, row in zip(numbered, cells, strict=True)]
    table = [head, *body]
    rows = pick(
        [[*left, *right[1:]] for left, right in zip(table, apart, strict=True)],
        [[*left, "", *right] for left, right in zip(table, apart, strict=True)],
        [*table, [], *apart],
        [*table, [], ["Correlation matrix"], *apart],
        [*apart, [], *table],
    )
    rows = [*pick([], [["Synthetic assumptions"], []]), *rows, *pick([], [["Source: synthetic"]])]
    pairs = {
        frozenset((names[i], names[j])): matrix[i, j] for i, j in combinations(range(count), 2)
    }
    return rows, dict(zip(names, figures.tolist(), strict=True)), pairs


def as_text(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize("seed", range(100))
def test_a_table_gives_back_its_figures_without_a_warning(seed, tmp_path):
    rows, figures, pairs = draw(seed)
    table = read(tmp_path, as_text(rows))
    as_read = {name: [asset["return"], asset["volatility"]] for name, asset in table.assets.items()}
    assert as_read == figures
    assert pairs_in(table.assets) == pytest.approx(pairs)
    assert table.warnings == []


@pytest.mark.parametrize("seed", range(100))
def test_a_figure_that_is_put_anywhere_is_used_or_questioned(seed, tmp_path):
    rows, rng = draw(seed)[0], np.random.default_rng(seed)
    before = read(tmp_path, as_text(rows))
    width = max(map(len, rows)) + 2
    rows = [[*row, *[""] * (width - len(row))] for row in [*rows, [], []]]
    blanks = [(i, j) for i, row in enumerate(rows) for j in range(width) if row[j] == ""]
    i, j = blanks[rng.integers(len(blanks))]
    rows[i][j] = "0.377"
    try:
        after = read(tmp_path, as_text(rows))
    except InputError as error:
        assert "data.csv" in str(error)
    else:
        assert after.warnings or 0.377 in pairs_in(after.assets).values()
        assert after.warnings or after.assets != before.assets
