"""Conditions: that they are met, how, and how unlikely they are."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, minimize

from ausesg import InputError, get_economy_simulation
from ausesg.generators.economy.inputs.conditions import meet_conditions
from ausesg.generators.economy.inputs.conditions.nearest_paths import nearness
from ausesg.generators.economy.inputs.conditions.outcomes import Conditions, as_outcomes
from ausesg.generators.economy.inputs.given import read
from helpers import assert_mean


def run(years, paths=1000, frequency="year", **options):
    return get_economy_simulation(years, paths, frequency, seed=1, **options)


@pytest.mark.slow
def test_conditions_hold_on_average_and_move_the_rest():
    conditions = {"CPI": {1: 0.07, 2: 0.07, 3: 0.07}, "unemployment_rate": {2: 0.05}}
    base, held = (
        get_economy_simulation(4, 4000, "year", seed=1, conditions=c) for c in ({}, conditions)
    )
    inflation = held.changes().CPI
    assert_mean(inflation[:3].to_numpy().T, 0.07)
    assert_mean(held.unemployment_rate.iloc[1].to_numpy(), 0.05)
    assert inflation.iloc[1].std() > 0.9 * base.changes().CPI.iloc[1].std()
    assert (held.maturity_1qtrs - base.maturity_1qtrs).iloc[2].mean() > 0.005
    assert (held.wages / base.wages).iloc[3].mean() > 1.03


@pytest.mark.slow
def test_a_condition_that_the_paths_already_meet_leaves_nearly_every_path_alone():
    base = run(10)
    usual = float(run(1, 100_000, variables=["GDP"]).changes().GDP.iloc[0].mean())
    held = run(10, conditions={"GDP": {1: usual}})
    for name in base:
        gap = abs(held[name] - base[name]).max() / base[name].iloc[-1].std()
        assert (gap > 0.1).sum() <= 5, name  # a few gain or lose an event
        assert held[name].iloc[-1].std() == pytest.approx(base[name].iloc[-1].std(), rel=0.02), name


@pytest.mark.parametrize("seed", range(5))
def test_the_weights_are_the_most_even_that_meet_the_conditions(seed):
    """Against a general optimiser, over all weights that give the same means."""
    rng = np.random.default_rng(seed)
    outcomes = rng.standard_t(5, (rng.integers(1, 4), 300))
    conditions = rng.uniform(-0.4, 0.4, len(outcomes))
    weights = nearness(outcomes, conditions).of(outcomes).clip(0)
    to_means = np.vstack([np.ones(300), outcomes]) / 300
    best = minimize(
        lambda x: (x @ x / 2, x),
        np.ones(300),
        jac=True,
        bounds=[(0, None)] * 300,
        constraints=LinearConstraint(to_means, *[[1, *conditions]] * 2),
        tol=1e-10,
    )
    np.testing.assert_allclose(weights, best.x, atol=1e-3)


@pytest.mark.slow
def test_a_downturn_by_quarter_is_met_by_a_recession():
    quarters = [f"{year}Q{quarter}" for year in (2026, 2027) for quarter in (1, 2, 3, 4)]
    path = {
        "GDP": np.array([-4, -11, -12, -8, -4, -2, 1, 3]) / 1000,
        "unemployment_rate": np.array([46, 56, 68, 80, 90, 98, 103, 105]) / 1000,
        "home_index": np.array([-20, -40, -55, -60, -60, -50, -45, -35]) / 1000,
    }
    conditions = {
        name: dict(zip(quarters, by_quarter, strict=True)) for name, by_quarter in path.items()
    }
    base, held = (run(2, 1000, "quarter", conditions=given) for given in (None, conditions))
    for name, by_quarter in path.items():
        assert_mean(
            (held if name == "unemployment_rate" else held.changes())[name].to_numpy().T, by_quarter
        )
    assert any("includes a recession" in note for note in held.notes)
    for name in (
        "shares",
        "world_shares_hedged",
        "AUD",
        "maturity_1qtrs",
        "maturity_40qtrs",
        "wages",
        "CPI",
    ):
        assert held[name].iloc[-1].mean() < base[name].iloc[-1].mean(), name
    assert held.spread_A.iloc[3].mean() > 1.5 * base.spread_A.iloc[3].mean()


@pytest.mark.parametrize(
    ("start", "when", "months"),
    [
        ("2025-12-31", 2, (12, 24)),
        ("2025-12-31", "2027Q2", (15, 18)),
        ("2026-03-31", 2027, (9, 21)),
        ("2026-04-01", "2026Q2", (0, 3)),
        ("2026-12-20", "2027Q1", (0, 3)),
    ],
)
def test_each_period_covers_its_months(start, when, months):
    (found,) = as_outcomes({"GDP": {when: 0.0}}, start)
    assert (found.first_month, found.last_month) == months


@pytest.mark.slow
def test_a_rise_in_rates_is_a_boom_unless_policy_causes_it():
    higher = {"zcp3m_yield": {1: 0.055}}
    base, boom, tight = run(3), run(3, conditions=higher), run(3, conditions=higher, cause="policy")
    assert 'use cause="policy"' in boom.notes[-1]
    assert not any("boom" in note for note in tight.notes)
    assert_mean(tight.maturity_1qtrs.iloc[0].to_numpy(), 0.055)
    for name in ("GDP", "CPI", "shares"):
        assert boom[name].iloc[0].mean() > base[name].iloc[0].mean() > tight[name].iloc[0].mean()
    assert tight.unemployment_rate.iloc[2].mean() > base.unemployment_rate.iloc[2].mean()
    assert run(3, **tight.inputs).GDP.equals(tight.GDP)


def test_national_unemployment_is_activity_and_has_its_ceiling():
    conditions = {"unemployment_rate_australia": {1: 0.05}, "maturity_1qtrs": {1: 0.04}}
    assert not any("boom" in note for note in run(1, 2, conditions=conditions).notes)
    with pytest.raises(InputError, match="keeps it below 28"):
        run(1, 2, conditions={"unemployment_rate_australia": {1: 0.29}})


def test_an_exchange_rate_in_place_of_its_growth_is_warned_of():
    with pytest.warns(UserWarning, match="dollar rises by 60%"):
        run(1, 2, conditions={"AUD": {1: 0.6}})


def by_quarter(names, years):
    quarters = [f"{2026 + year}Q{quarter}" for year in range(years) for quarter in (1, 2, 3, 4)]
    return {name: dict.fromkeys(quarters, 0.01) for name in names}


def test_too_many_conditions_are_refused_before_any_pilot_path(monkeypatch, tmp_path):
    at_the_limit = by_quarter(["GDP", "CPI", "wages"], 50)
    assert read(Conditions, at_the_limit).model_dump() == at_the_limit
    monkeypatch.delattr(meet_conditions, "Gauge")
    too_many = at_the_limit | {"AUD": {1: 0.0}}
    (file := tmp_path / "stress.yaml").write_text(repr(too_many))
    for given, place in ((too_many, "conditions"), (file, "stress.yaml")):
        with pytest.raises(InputError, match=f"{place}.*601 conditions are over the limit of 600"):
            run(50, conditions=given)


@pytest.mark.slow
def test_ten_variables_by_quarter_for_five_years_are_met():
    rates = ["unemployment_rate", "maturity_1qtrs", "maturity_40qtrs", "spread_A"]
    indices = ["GDP", "CPI", "home_index", "ASX200", "AUD", "wages"]
    base = run(5, 500, "quarter")
    means = {name: 1.1 * base[name].mean(axis=1) for name in rates}
    means |= {name: base.changes()[name].mean(axis=1) - 0.001 for name in indices}
    conditions = {
        name: {f"{day.year}Q{day.quarter}": mean for day, mean in by_date.items()}
        for name, by_date in means.items()
    }
    held = run(5, 1000, "quarter", conditions=conditions)
    assert_mean(held.unemployment_rate.to_numpy().T, means["unemployment_rate"].to_numpy())
    assert_mean(held.changes().GDP.to_numpy().T, means["GDP"].to_numpy())
