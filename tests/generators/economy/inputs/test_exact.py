"""`exact`: every path meets every condition, and the rest stays uncertain."""

import pickle

import numpy as np
import pandas as pd
import pytest

from ausesg import InputError, get_economy_simulation, read_scenarios
from ausesg.generators.calibration.document import resolve
from ausesg.generators.core.model import Plan
from ausesg.generators.economy.real_world.exact import Exact, Scales
from ausesg.generators.economy.real_world.outcomes import Outcome
from ausesg.generators.route import with_inputs
from ausesg.generators.scenarios.engine import simulate
from ausesg.generators.scenarios.request import Request
from helpers import FORMAT_3, assert_mean, command

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

STAGFLATION = {"CPI": {1: 0.07, 2: 0.07}, "GDP": {1: -0.01}}
RATES = ["maturity_1qtrs", "maturity_40qtrs", "real_yield", "mortgage_rate", "spread_BBB"]
RATES += ["unemployment_rate_australia", "rental_yield"]
INDICES = ["CPI", "wages", "GDP", "home_index_vic", "AUD", "shares", "bonds", "fund"]
ASSETS = {
    "timber": {"return": 0.07, "volatility": 0.15, "correlation": {"shares": 0.5, "CPI": 0.2}},
    "fund": {"mix": {"timber": 0.5, "corporate_bonds_A": 0.5}},
}


def run(years, paths, conditions, frequency="year", **options):
    return get_economy_simulation(
        years, paths, frequency, seed=1, conditions=conditions, exact=True, **options
    )


def outcomes(paths):
    """By variable, (date, path): a rate's level, or an index's growth."""
    changes = paths.changes()
    return {name: (paths if name in RATES else changes)[name].to_numpy() for name in paths}


class LinearGauge:
    def __init__(self, slopes, conditions):
        self.slopes, self.conditions = slopes, conditions
        self.outcomes = [Outcome(f"y.{i}", "y", 0, 1, value) for i, value in enumerate(conditions)]

    def values(self, z):
        return np.tensordot(self.slopes, z)


@pytest.mark.parametrize("seed", range(5))
def test_a_linear_model_gets_its_conditional_normal_distribution(seed):
    """Given J z = c, z has the mean J'(J J')^-1 c and the covariance I - J'(J J')^-1 J."""
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 5)
    slopes = rng.normal(0, 0.02, (count, 2, 3))
    gauge = LinearGauge(slopes, rng.normal(0, 0.05, count))
    scales = Scales(floors=np.full(count, -1.0), softnesses=np.full(count, 1000.0))
    exact = Exact.along(slopes, np.tile(np.eye(2), (3, 1, 1)), np.zeros((count, 1)), gauge, scales)
    normals = rng.standard_normal((2, 3, 20_000))
    z = exact.moved(normals, np.copy, gauge).reshape(6, -1)

    J = slopes.reshape(count, 6)
    assert_mean(z.T, np.linalg.pinv(J) @ gauge.conditions)
    np.testing.assert_allclose(np.cov(z), np.eye(6) - np.linalg.pinv(J) @ J, atol=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_the_figures_of_any_free_path_are_met_on_every_path(seed):
    """The path is the one of 300 on which a variable goes furthest, so it is often severe."""
    rng = np.random.default_rng(seed)
    names = rng.choice(RATES + INDICES, rng.integers(1, 5), replace=False).tolist()
    request = {"variables": names, "assets": ASSETS if "fund" in names else None}
    free = outcomes(get_economy_simulation(2, 300, "quarter", seed=seed, **request))
    path = np.argmax(rng.choice([-1, 1]) * free[names[0]].sum(axis=0))
    quarters = pd.period_range("2026Q1", "2027Q4", freq="Q").astype(str)
    chosen = {name: np.flatnonzero(rng.random(8) < 0.6) for name in names}
    conditions = {
        name: {quarters[i]: float(free[name][i, path]) for i in chosen[name]} for name in names
    }
    held = outcomes(run(2, 1000, conditions, "quarter", **request))
    for name, rows in chosen.items():
        assert abs(held[name][rows] - free[name][rows, path, None]).max() < 1e-4, name


@pytest.mark.slow
@pytest.mark.parametrize("calibration", ["latest", "paper", FORMAT_3 / "calibration.json"])
def test_the_other_variables_and_the_later_years_stay_uncertain(calibration):
    held = run(4, 2000, STAGFLATION, calibration=calibration)
    free = get_economy_simulation(4, 2000, "year", seed=1, calibration=calibration).changes()
    growth = held.changes()
    assert abs(growth.CPI.iloc[:2] - 0.07).max(axis=None) < 1e-4
    assert abs(growth.GDP.iloc[0] + 0.01).max() < 1e-4
    assert growth.CPI.iloc[3].std() > 0.8 * free.CPI.iloc[3].std()
    assert growth.AUD.iloc[0].std() > 0.8 * free.AUD.iloc[0].std()
    assert not any("on average" in note for note in held.notes)


@pytest.mark.slow
def test_without_exact_a_note_gives_the_range_that_the_paths_have():
    held = get_economy_simulation(2, 4000, "year", seed=1, conditions={"CPI": {2: 0.07}})
    (note,) = (note for note in held.notes if "on average" in note)
    low, high = (
        float(text.split("%")[0]) / 100 for text in note.split(" from ")[1].split(" to ")[:2]
    )
    on_paths = held.changes().CPI.iloc[1].quantile([0.05, 0.95])
    assert [low, high] == pytest.approx(on_paths.tolist(), abs=0.006)


@pytest.mark.slow
def test_a_path_depends_on_neither_their_number_nor_the_variables_nor_the_horizon():
    conditions = {"spread_A": {1: 0.03}, "home_index_wa": {2: -0.1}}
    many = run(5, 1003, conditions)
    few = run(2, 2, conditions, "quarter", variables=["shares"])
    np.testing.assert_allclose(few.shares.iloc[3::4], many.shares.iloc[:2, :2], rtol=1e-12)
    assert run(5, 1001, conditions).shares.equals(many.shares.iloc[:, :1001])


@pytest.mark.slow
def test_policy_alone_sets_the_rate_on_every_path():
    conditions = {"maturity_1qtrs": {1: 0.055}}
    tight, boom = run(3, 1000, conditions, cause="policy"), run(3, 1000, conditions)
    assert abs(tight.maturity_1qtrs.iloc[0] - 0.055).max() < 1e-4
    assert tight.GDP.iloc[2].mean() < 0.99 * boom.GDP.iloc[2].mean()


@pytest.mark.slow
def test_a_request_can_be_sent_to_another_process():
    request = Request(resolve("latest").models["economy"], Plan(2, "year", ["CPI"]), 3, 1)
    request = with_inputs(request, conditions=STAGFLATION, exact=True)
    np.testing.assert_array_equal(
        simulate(pickle.loads(pickle.dumps(request)))[2], simulate(request)[2]
    )


@pytest.mark.slow
def test_a_file_records_exact_and_its_check_tests_every_path(tmp_path, capsys):
    file = tmp_path / "crash.csv"
    options = ["--years", 2, "--paths", 200, "--frequency", "year", "--seed", 1, "--out", file]
    conditions = "shares.1=-0.5,unemployment_rate.1=0.09"
    assert command("simulate", "economy", *options, "--conditions", conditions, "--exact") == 0
    stored = read_scenarios(file)
    again = get_economy_simulation(2, 200, "year", seed=1, **stored.inputs)
    np.testing.assert_allclose(stored.GDP, again.GDP, rtol=1e-8)
    assert command("check", file) == 0

    table = pd.read_csv(file)
    table.loc[table["path"].eq(7), "unemployment_rate"] += 0.0003
    table.to_csv(file, index=False)
    capsys.readouterr()
    assert command("check", file) == 1
    assert "9.03%" in capsys.readouterr().out


@pytest.mark.slow
def test_conditions_that_fix_one_another_are_met_if_they_agree_and_otherwise_refused():
    agreeing = {"CPI": {1: 0.05, 2026: 0.05}}
    assert abs(run(1, 100, agreeing).changes().CPI - 0.05).max(axis=None) < 1e-4
    with pytest.raises(InputError, match=r"CPI\.1.* cannot be met"):
        run(1, 100, {"CPI": {1: 0.05, 2026: 0.0503}})


def test_exact_needs_conditions_and_a_plain_yes_or_no():
    with pytest.raises(InputError, match="exact says how conditions are met"):
        run(1, 1, None)
    with pytest.raises(InputError, match="exact should be True or False"):
        get_economy_simulation(1, 1, conditions=STAGFLATION, exact="no")
