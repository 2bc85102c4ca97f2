"""The market's own volatilities, correlations and swaption quotes."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.special import erf

from ausesg import InputError, get_economy_simulation
from ausesg.generators.economy.inputs.market.reading import read_market
from ausesg.generators.economy.inputs.market.schema import Swaption
from ausesg.generators.economy.inputs.market.swaptions import Grid
from helpers import assert_mean

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
FUNDS = ["bonds", "shares", "property", "world_shares"]
QUOTES = [(1, 5, 0.0095), (1, 10, 0.009), (0.5, 5, 0.0097)]
GRID = pd.DataFrame([[0.0095, 0.009], [0.0097, np.nan]], ["1Y", "6M"], ["5Y", "10Y"])


def neutral(years, paths, market, names=FUNDS, frequency="year"):
    variables = ["discount_factor", *names]
    return get_economy_simulation(
        years, paths, frequency, measure="risk_neutral", seed=1, market=market, variables=variables
    )


def at_the_money(volatility, years):
    """Black's price of a put, as a share of the discounted strike."""
    return erf(np.asarray(volatility) * np.sqrt(np.asarray(years) / 8))


def over_cash(paths, name):
    return np.log(paths[name] * paths.discount_factor).diff().iloc[1:].to_numpy().ravel()


def test_a_guarantee_that_accrues_at_cash_has_blacks_value_and_rises_with_volatility():
    values = []
    for volatility in (0.10, 0.13, 0.16):
        market = {"own_volatilities": {"home_index": volatility}}
        q = neutral(20, 4000, market, ["cash", "property"])
        put = (q.discount_factor * (q.cash - q.property).clip(lower=0)).iloc[-1].to_numpy()
        assert_mean(put, at_the_money(volatility, 20))
        values.append(put.mean())
    assert np.diff(values).min() > 0.04


def test_own_volatilities_by_term_are_those_to_each_term_and_flat_beyond():
    q = neutral(8, 8000, {"own_volatilities": {"shares": {1: 0.25, 5: 0.15}}}, ["shares"])
    puts = (1 - q.discount_factor * q.shares).clip(lower=0).iloc[[0, 2, 4, 7]].to_numpy().T
    between = np.sqrt((0.25**2 + 5 * 0.15**2) / 2 / 3)
    assert_mean(puts, at_the_money([0.25, between, 0.15, 0.15], [1, 3, 5, 8]))


def test_correlations_are_met_and_the_others_stay():
    stated = {"ASX200": {"bonds": 0.3, "property": 0.4}, "bonds": {"home_index": -0.5}}
    base, q = (neutral(3, 2000, m, frequency="month") for m in ({}, {"correlations": stated}))
    usual, found = (np.corrcoef([over_cash(paths, name) for name in FUNDS]) for paths in (base, q))
    for i, j, value in ((0, 1, 0.3), (1, 2, 0.4), (0, 2, -0.5)):
        usual[i, j] = usual[j, i] = value
    np.testing.assert_allclose(found, usual, atol=4.5 * (2 / 70_000) ** 0.5)
    pd.testing.assert_frame_equal(q.bonds, base.bonds)
    for name in FUNDS:
        assert over_cash(q, name).std() == pytest.approx(over_cash(base, name).std(), rel=0.02)


def test_correlated_assets_are_martingales_with_the_black_volatilities_of_the_notes():
    market = {
        "curve": 0.04,
        "own_volatilities": {"home_index": 0.1},
        "volatilities": {"ASX200": {1: 0.16, 10: 0.19}},
        "correlations": {"bonds": {"home_index": -0.6, "ASX200": 0.4}},
    }
    with pytest.warns(UserWarning, match="others moved"):
        q = neutral(10, 20_000, market)
    for name, fund in (("home_index", "property"), ("ASX200", "shares")):
        (note,) = (note for note in q.notes if note.startswith(f"{name}: income"))
        black = np.array(re.findall(r"([\d.]+)% at", note), float) / 100
        discount, value = (q[name].iloc[[0, 9]].to_numpy().T for name in ("discount_factor", fund))
        assert_mean(discount * value, 1)
        put = discount * np.maximum(np.exp([0.04, 0.4]) - value, 0)
        assert_mean(put, at_the_money(black, [1, 10]))
    assert black == pytest.approx([0.16, 0.19])


def test_pairs_that_were_not_stated_make_room():
    market = {"correlations": {"shares": {"bonds": 0.95}}}
    with pytest.warns(UserWarning, match="others moved: .*world_shares with bonds from 0.00"):
        q = neutral(2, 1000, market, frequency="month")
    found = np.corrcoef(over_cash(q, "shares"), over_cash(q, "bonds"))[0, 1]
    assert found == pytest.approx(0.95, abs=4.5 * (1 - 0.95**2) / 23_000**0.5)


def test_a_whole_matrix_is_taken_and_given_back():
    matrix = pd.DataFrame([[1, 0.2], [0.2, 1]], ["shares", "bonds"], ["shares", "bonds"])
    q = neutral(1, 2, {"correlations": matrix, "own_volatilities": pd.Series({"property": 0.1})})
    pd.testing.assert_frame_equal(neutral(1, 2, q.inputs["market"]).to_frame(), q.to_frame())


CLASH = {"ASX200": {"bonds": 0.8, "home_index": 0.8}, "home_index": {"bonds": -0.5}}


@pytest.mark.parametrize(
    ("market", "message"),
    [
        (
            {"correlations": CLASH | {"world_shares": {"bonds": 0.1}}},
            "together: ASX200 with bonds at 0.8, home_index with ASX200 at 0.8, home_index with "
            r"bonds at -0.5\. Their",
        ),
        ({"correlations": {"ASX200": {"bonds": 0.2}, "bonds": {"shares": 0.3}}}, "both 0.2 and"),
        ({"correlations": {"ASX200": {"shares": 0.5}}}, "with itself"),
        ({"correlations": {"ASX200": {"bond": 0.2}}}, "Did you mean bonds"),
        ({"correlations": {"ASX200": {"bonds": 20}}}, r"correlations\.ASX200\.bonds: 20 means"),
        ({"own_volatilities": {"ASX200": 0.1, "shares": 0.1}}, "given twice"),
        ({"own_volatilities": {"shares": 0.1}, "volatilities": {"ASX200": 0.1}}, "in both"),
        ({"own_volatilities": {"ASX200": {1: 0.3, 2: 0.1}}}, "less variance"),
        (
            {"volatilities": {"property": 0.1}, "correlations": {"bonds": {"property": 0}}},
            "less than the rates alone.*own_volatilities",
        ),
        ({"swaptions": np.full((4, 4), 0.009)}, "a grid needs its labels"),
        ({"swaptions": GRID * 1e4}, "95 bp is 0.0095"),
        ({"swaptions": [QUOTES[0]] * 1001}, "1,001 quotes are over the limit"),
    ],
)
def test_what_cannot_hold_is_refused(market, message):
    with pytest.raises(InputError, match=message):
        neutral(30, 2, market)


@pytest.mark.parametrize(
    "swaptions",
    [
        QUOTES,
        pd.DataFrame(QUOTES, columns=["Expiry", "Tenor", "Volatility"]),
        GRID,
        GRID.rename_axis("expiry").reset_index(),
        GRID.rename_axis("expiry").T,
        GRID.stack().dropna(),
        {1: {5: "95bp", 10: "0.9%"}, "6M": {5: 0.0097, 10: None}},
    ],
)
def test_swaptions_come_as_records_or_as_a_grid(swaptions):
    found = read_market({"swaptions": swaptions}).swaptions
    assert [tuple(dict(quote).values()) for quote in found] == QUOTES


def test_the_fits_slopes_are_those_of_its_prices():
    quotes = [Swaption(expiry=e, tenor=t, volatility=0.01) for e in (0.25, 20) for t in (1, 30)]
    grid, x = Grid(quotes, lambda tau: 0.03 + tau / 2000), np.array([-3, -4.5, -0.5, -4.2, -0.7])
    moves = [(grid.priced(x + h)[0] - grid.priced(x - h)[0]) / 2e-4 for h in 1e-4 * np.eye(5)]
    np.testing.assert_allclose(grid.priced(x)[1], np.transpose(moves), atol=1e-8)
