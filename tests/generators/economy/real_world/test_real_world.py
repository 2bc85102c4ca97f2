"""The economy model's real-world paths."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kurtosis, skew

from ausesg import InputError, get_economy_simulation
from ausesg.generators.calibration.document import resolve
from ausesg.generators.core.model import Plan
from ausesg.generators.economy.real_world.state import moments
from ausesg.generators.scenarios.engine import simulate
from ausesg.generators.scenarios.request import Request
from helpers import FORMAT_1, assert_mean, command

LATEST = resolve("latest").models["economy"]


@pytest.fixture(scope="module")
def paths():
    """Each variable (1 + month, path), from its start."""
    found = get_economy_simulation(30, 1000, seed=1, maturities=[0.25, 4.75, 5, 10, 50])
    return {name: np.insert(f.to_numpy(), 0, found.start[name], 0) for name, f in found.items()}


def growth(values, months=1):
    return np.log(values[months:] / values[:-months])


def test_paths_start_on_the_last_curve_without_a_jump():
    found = get_economy_simulation(1, 4000, seed=1, maturities=[*LATEST.curve_maturities, 30, 50])
    assert (found.start_date, found.CPI.index[1]) == tuple(
        pd.to_datetime(["2025-12-31", "2026-02-28"])
    )
    np.testing.assert_allclose(found.start[:40], LATEST.curve_yields, atol=1e-12)
    for name, frame in found.changes().items():
        if name == "cash":  # whose first return is known
            continue
        first, second = frame.iloc[0], frame.iloc[1]
        assert abs(first.mean() - second.mean()) < 0.15 * second.std(), name
        assert first.std() == pytest.approx(second.std(), rel=0.25), name


def test_returns_follow_from_the_curve_and_the_income(paths):
    np.testing.assert_allclose(growth(paths["cash"]), paths["maturity_1qtrs"][:-1] / 12, atol=1e-12)
    five = paths["maturity_20qtrs"]
    sold = (2 * five + paths["maturity_19qtrs"]) / 3  # near enough the yield at 59 months
    np.testing.assert_allclose(
        growth(paths["bonds"]), 5 * five[:-1] - 59 / 12 * sold[1:], atol=3e-4
    )
    real = paths["real_yield"]
    expected = 10 * real[:-1] - 119 / 12 * real[1:] + growth(paths["CPI"])
    np.testing.assert_allclose(growth(paths["indexed_bonds"]), expected, atol=1e-12)
    for total, price, income in (
        ("shares", "ASX200", "dividend_yield"),
        ("property", "home_index", "rental_yield"),
    ):
        paid = paths[price][1:] * paths[income][1:] / 12
        expected = (paths[price][1:] + paid) / paths[price][:-1]
        np.testing.assert_allclose(np.exp(growth(paths[total])), expected, rtol=1e-12)


def test_series_belong_together(paths):
    short, long = paths["maturity_1qtrs"], paths["maturity_40qtrs"]
    assert (paths["mortgage_rate"] > short).all()
    assert short.min() > LATEST.real_world.floor
    assert 0.08 < (long[-1] < short[-1]).mean() < 0.25
    assert np.diff(paths["maturity_200qtrs"], axis=0).std() < 0.7 * np.diff(long, axis=0).std()
    rents, houses = paths["rental_yield"] * paths["home_index"], paths["home_index"]
    assert growth(rents, 12).std() < 0.04 < growth(houses, 12).std()
    decade = {name: growth(paths[name], 120)[-1] for name in ("CPI", "wages", "cash", "GDP")}
    assert np.corrcoef(decade["CPI"], decade["wages"])[0, 1] > 0.7
    assert np.corrcoef(decade["CPI"], decade["cash"])[0, 1] > 0.4


def test_risk_has_fat_tails_clusters_and_momentum(paths):
    def persistence(x):
        return np.corrcoef(x[1:].ravel(), x[:-1].ravel())[0, 1]

    shares = growth(paths["ASX200"])
    assert skew(shares, None) < -0.5
    assert kurtosis(shares, None) > 2
    assert persistence(abs(shares)) > 0.04
    assert 0 < persistence(shares) < 0.1  # bear markets last some months
    assert persistence(growth(paths["home_index"], 12)[::12]) > 0.2


@pytest.mark.slow
def test_the_means_and_variances_are_those_of_the_linear_model():
    """So neither the leverage, the clustering nor the jumps moves a mean."""
    names = ["CPI", "ASX200", "AUD", "GDP", "home_index"]
    logs = np.log(simulate(Request(LATEST, Plan(2, "year", names), 40_000, 1))[2][..., -1]).T
    at = [list(LATEST.real_world.readouts).index(name) for name in names]
    mean, covariance = (each[-1] for each in moments(LATEST.real_world, 24))
    assert_mean(logs, mean[at])
    np.testing.assert_allclose(logs.var(axis=0), covariance[at, at], rtol=0.08)


def test_world_shares_are_hedged_ones_less_the_dollar(paths):
    np.testing.assert_allclose(
        growth(paths["world_shares"]),
        growth(paths["world_shares_hedged"] / paths["AUD"]),
        atol=1e-10,
    )


def test_risk_neutral_houses_have_the_real_worlds_volatility_over_cash(paths):
    volatility = LATEST.risk_neutral.assets["home_index"].own_volatility[0]
    assert np.log(paths["home_index"] / paths["cash"])[120].std() / 10**0.5 == pytest.approx(
        volatility, rel=0.1
    )


@pytest.mark.slow
def test_a_path_depends_on_the_seed_alone(tmp_path):
    inputs = {"seed": 5, "views": {"CPI": 0.03}, "conditions": {"GDP": {1: 0.0}}}
    many = get_economy_simulation(5, 1001, **inputs)
    few = get_economy_simulation(3, 2, "year", variables=["bonds"], maturities=[10], **inputs)
    assert list(few) == ["maturity_40qtrs", "bonds"]
    for name, frame in few.items():
        np.testing.assert_allclose(frame, many[name].loc[frame.index, frame.columns], rtol=1e-9)
    flags = "--years 5 --paths 3 --seed 5 --views CPI=0.03 --conditions GDP.1=0 --out"
    assert command("simulate", "economy", *flags.split(), tmp_path / "out.parquet") == 0
    stored = pd.read_parquet(tmp_path / "out.parquet")
    np.testing.assert_array_equal(stored[list(many)], many.to_frame()[list(many)][: len(stored)])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"maturities": [0.3]}, "maturities: 0.3 is not one of"),
        ({"maturities": [51]}, "to|50 years"),
        ({"variables": ["wage"]}, "Did you mean wages"),
        ({"variables": ["discount_factor"]}, "discount_factor"),
        ({"variables": ["wages"], "calibration": "paper"}, "'wages' is unknown"),
        ({"calibration": FORMAT_1 / "calibration.json"}, "before the economy model"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(InputError, match=message):
        get_economy_simulation(**options)
