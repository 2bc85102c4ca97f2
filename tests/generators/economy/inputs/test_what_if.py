"""The economy model's market, views and conditions."""

import json

import numpy as np
import pandas as pd
import pytest

from ausesg import InputError, get_economy_simulation
from helpers import assert_mean, command

MARKET = {
    "date": "2026-12-20",
    "curve": {0.25: 0.06, 2: 0.062, 10: 0.067, 30: 0.07},
    "ultimate_forward": 0.045,
    "breakeven": {10: 0.023},
    "levels": {"ASX200": 8900, "CPI": 104.0},
}


def run(years, paths=2000, **options):
    return get_economy_simulation(years, paths, "year", seed=1, antithetic=True, **options)


def mean_growth(frame, first, last):
    return np.log(frame.iloc[last - 1] / frame.iloc[first - 1]).to_numpy() / (last - first)


@pytest.mark.parametrize("measure", ["real_world", "risk_neutral"])
def test_paths_start_from_the_market(measure):
    found = run(
        1, 2, market=MARKET, measure=measure, maturities=[*MARKET["curve"], 30.25, 49.75, 50]
    )
    np.testing.assert_allclose(found.start[:4], list(MARKET["curve"].values()), atol=1e-12)
    np.testing.assert_allclose(found.start[["ASX200", "CPI", "real_yield"]], [8900, 104, 0.044])
    assert (found.start_date, found.CPI.index[0]) == tuple(
        pd.to_datetime(["2026-12-20", "2027-12-20"])
    )
    assert found.inputs["market"] == MARKET
    assert found.curve("2027-12-20").loc[10].equals(found.maturity_40qtrs.iloc[0])
    integral = (found.curve() * found.curve().index).loc[30:]
    near, far = 4 * np.diff(integral)[::2]
    assert near == pytest.approx((2.1 - 0.67) / 20, abs=3e-4)
    assert 0.045 < far < 0.045 + (near - 0.045) / 3


@pytest.mark.slow
def test_a_new_curve_or_breakeven_is_lasting_news():
    base = run(5)
    curve = {tau: base.start[f"maturity_{4 * tau:g}qtrs"] + 0.02 for tau in (0.25, 2, 5, 10, 30)}
    higher = run(5, market={"curve": curve})
    for name in ("maturity_1qtrs", "maturity_40qtrs", "maturity_120qtrs", "mortgage_rate"):
        moved = (higher[name] - base[name]).mean(axis=1)
        assert 0.015 < moved.iloc[0] < 0.022
        assert moved.iloc[4] > 0.008
    assert abs(np.log(higher.CPI / base.CPI)).to_numpy().max() < 0.005  # it is news of real rates
    assert 0.04 < np.log(higher.shares / base.shares).iloc[4].mean() < 0.1
    breakeven = base.start["maturity_40qtrs"] - base.start["real_yield"] + 0.01
    dearer = run(10, 2, market={"breakeven": {10: breakeven}})
    np.testing.assert_allclose(np.log(dearer.CPI / run(10, 2).CPI).iloc[-1] / 10, 0.01, rtol=0.1)


def test_a_late_date_warns():
    with pytest.warns(UserWarning, match="36 months after the calibration's data"):
        assert "warning" in repr(run(1, 2, market={"date": "2028-12-31"}))


@pytest.mark.slow
def test_a_view_on_inflation_feeds_through():
    base, viewed = run(30), run(30, views={"CPI": 0.045})
    assert_mean(mean_growth(viewed.CPI, 10, 30), np.log(1.045))
    moved = (viewed.maturity_1qtrs - base.maturity_1qtrs).iloc[-1].mean()
    inflation = mean_growth(viewed.CPI / base.CPI, 20, 30)
    assert 0.85 < moved / inflation.mean() < 1  # the floor damps the lowest rates
    for name in ("wages", "home_index", "shares", "world_shares", "property"):
        np.testing.assert_allclose(mean_growth(viewed[name] / base[name], 20, 30), inflation)
    for name in ("GDP", "rental_yield"):
        np.testing.assert_allclose(viewed[name], base[name])


def test_unhedged_shares_follow_a_view_on_the_dollar_and_cash_takes_a_view():
    base, viewed = run(12, 2), run(12, 2, views={"AUD": -0.03})
    fall = mean_growth(viewed.AUD / base.AUD, 10, 12)
    assert fall == pytest.approx(-0.03, abs=0.003)
    np.testing.assert_allclose(mean_growth(viewed.world_shares / base.world_shares, 10, 12), -fall)
    np.testing.assert_allclose(viewed.world_shares_hedged, base.world_shares_hedged)
    both = run(
        12, views={"world_shares": 0.07, "world_shares_hedged": 0.08, "cash": 0.05}, paths=1000
    )
    for name, view in both.inputs["views"].items():
        assert_mean(mean_growth(both[name], 10, 12), np.log1p(view))


@pytest.mark.slow
def test_many_views_are_met_together():
    growth = {"CPI": 0.02, "wages": 0.037, "shares": 0.08, "home_index": 0.05}
    levels = {"maturity_1qtrs": 0.015, "maturity_40qtrs": 0.035, "real_yield": 0.01}
    levels |= {"mortgage_rate": 0.045, "unemployment_rate": 0.045, "dividend_yield": 0.03}
    found = get_economy_simulation(15, 6000, "year", seed=1, views=growth | levels)
    for name, view in growth.items():
        assert_mean(mean_growth(found[name], 10, 15), np.log1p(view))
    for name, view in levels.items():
        assert_mean(found[name].iloc[[9, 14]].to_numpy().T, view)


@pytest.mark.slow
def test_a_file_records_inputs_that_make_it_again(tmp_path):
    (tmp_path / "market.yaml").write_text(
        "date: 2026-06-30\ncurve: {0.25: 0.04, 10: 0.05}\nvolatilities: {home_index: 0.13}\n"
    )
    flags = "--years 2 --paths 3 --frequency year --views wages=0.04 --conditions CPI.2=0.05"
    flags += " --conditions GDP.1=0"
    assert (
        command(
            "simulate",
            "economy",
            *flags.split(),
            "--market",
            tmp_path / "market.yaml",
            "--out",
            tmp_path / "out.csv",
        )
        == 0
    )
    about = json.loads((tmp_path / "out.csv.json").read_text())
    assert "do not use the market's volatilities" in about["notes"][0]
    assert about["inputs"]["conditions"] == {"CPI": {"2": 0.05}, "GDP": {"1": 0}}
    again = get_economy_simulation(2, 3, "year", seed=about["seed"], **about["inputs"])
    np.testing.assert_allclose(
        pd.read_csv(tmp_path / "out.csv")[list(again)], again.to_frame()[list(again)]
    )


NEUTRAL = {"measure": "risk_neutral"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"market": {"curve": {10: 4.9}}}, r"curve\.10: 4.9 means 490%"),
        ({"market": {"curves": {}}}, "curves: unknown key"),
        ({"market": {"date": "2026-02-30"}}, "date: '2026-02-30' is not a date"),
        ({"market": {"curve": {1: -0.02}}}, "curve reaches -2.00%.*floor"),
        ({"market": {"levels": {"ASX": 1}}}, "levels: 'ASX' is unknown"),
        ({"market": {"levels": {"ASX200": 0}}}, r"levels\.ASX200"),
        (
            {"market": {"levels": {"mortgage_rate": 0.01}}},
            r"levels\.mortgage_rate.*above the 3-month",
        ),
        ({"market": {"volatilities": {"ASX200": 16}}}, r"volatilities\.ASX200.*1600%"),
        ({"market": {"swaptions": [{"expiry": 1, "tenor": 5, "volatility": 0.25}]}}, "95 bp is"),
        ({"views": {"CPI": 2.5}}, "views: CPI: 2.5 means 250%"),
        ({"views": {"bonds": 0.05}}, "bonds follows from the yields"),
        ({"views": {"cpi": 0.025}}, "views: 'cpi' is unknown"),
        ({"views": {"shares": 0.07, "ASX200": 0.07}}, "shares, ASX200 cannot be met"),
        (
            {"views": {"maturity_1qtrs": 0.05, "mortgage_rate": 0.04}, "num_years": 12},
            "mortgage_rate cannot be met",
        ),
        ({"views": {"maturity_40qtrs": 0.04, "maturity_120qtrs": 0.045}}, "too close"),
        ({"market": {"curve": {1: 0.04, "1": 0.05}}}, "1 is given twice"),
        ({"variables": ["discount_factor"]}, "real_world has no discount_factor"),
        ({"conditions": {"CPI": {1: 7}}}, r"CPI\.1: 7 means 700%"),
        ({"conditions": {"CPI": {1: 0.7}}}, r"CPI\.1 cannot be met"),
        ({"conditions": {"CPI": {"2025Q4": 0.01}}}, "must end after the start, 2025-12-31"),
        ({"conditions": {"CPI": {"2026Q5": 0.01}}}, "a quarter like 2027Q2"),
        (
            {"conditions": {"CPI": {"2026Q1": 0.01}}, "market": {"date": "2026-02-13"}},
            "began before the start",
        ),
        ({"conditions": {"cpi": {1: 0.01}}}, "conditions: 'cpi' is unknown"),
        ({"conditions": {"unemployment_rate": {1: 0.3}}}, "below 28.00%"),
        ({"cause": "policy"}, "cause says how conditions come about"),
        ({"cause": "rates", "conditions": {"CPI": {1: 0.03}}}, "Choose from: policy"),
        (
            {"cause": "policy", "conditions": {"cash": {1: 0.05}}, "calibration": "paper"},
            "no shock to monetary policy",
        ),
        ({"cause": "policy", "conditions": {"wages": {1: 0.06}}}, "by monetary policy alone"),
        ({"conditions": {"CPI": {6: 0.03}}}, r"CPI\.6 lies beyond the 5 years"),
        ({"conditions": {"unemployment_rate": {1: -0.01}}}, r"unemployment_rate\.1.*above 0.00%"),
        ({"conditions": {"shares": {1: 0.2}, "ASX200": {1: -0.2}}}, "contradict"),
        ({"conditions": {"shares": {1: 0.05}, "ASX200": {1: -0.05}}}, "contradict"),
        (NEUTRAL | {"views": {"CPI": 0.03}}, "views apply only under the measure real_world"),
        (NEUTRAL | {"variables": ["GDP"]}, "risk_neutral has no GDP"),
        (NEUTRAL | {"market": {"volatilities": {"ASX200": {1: 0.3, 2: 0.1}}}}, "less variance"),
        (
            NEUTRAL | {"market": {"volatilities": {"home_index": 0.01}}},
            "home_index is less than the rates",
        ),
    ],
)
def test_bad_inputs_name_their_key(options, message):
    with pytest.raises(InputError, match=message):
        get_economy_simulation(**options)
