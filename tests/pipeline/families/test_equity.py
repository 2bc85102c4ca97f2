"""The Academy's model, and its fit."""

from math import exp, log, sqrt

import numpy as np
import pandas as pd
import pytest
from ruamel.yaml import YAML
from scipy.stats import norm

from ausesg import InputError, get_afns_simulation, get_equity_simulation
from ausesg.generators.core.model import Plan
from ausesg.generators.scenarios.engine import simulate
from ausesg.generators.scenarios.request import Request
from ausesg.pipeline.families.equity.checks import moment_tests, wealth_ratios
from ausesg.pipeline.families.equity.fit import fit_equity
from ausesg.pipeline.families.equity.volatility_filter import VolatilityGrid
from helpers import MODELS, SETTINGS, assert_mean, command

ACADEMY = MODELS["equity.academy"]
US = ACADEMY.funds.equity_funds["us_equity"]


def us_closes(years, seed):
    wealth = get_equity_simulation(years, 1, seed=seed, variables=["us_equity"]).us_equity
    return wealth.iloc[:, 0].to_period("M")


def test_a_path_worked_by_hand_hits_each_bound():
    process = ACADEMY.process(Plan(1, "month", ["us_equity", "us_equity_volatility"]))
    correlated, out = np.zeros((8, 12)), np.empty((2, 1, 12))
    correlated[0, :4], correlated[1, :4] = [9, 0, -9, 1], [1, -1, 0, 2]
    process.evolve(np.linalg.solve(ACADEMY.cholesky[:8, :8], correlated)[..., None], out)
    volatilities = [
        0.7988,  # the cap
        0.3,  # 0.7988 would decay only to 0.416, which the limit on the pull holds at 0.3
        0.0305,  # the floor
        exp(0.64771 * log(0.0305) + 0.35229 * log(0.12515) + 0.32645),
    ]
    returns = [
        (0.055 + 0.56 * s - 0.9 * s * s) / 12 + s * z / sqrt(12)
        for s, z in zip(volatilities, [1, -1, 0, 2], strict=True)
    ]
    np.testing.assert_allclose(out[1, 0, :4], volatilities)
    np.testing.assert_allclose(out[0, 0, :4], np.exp(np.cumsum(returns)))


@pytest.mark.slow
def test_all_published_moments_of_all_funds():
    tests = moment_tests(ACADEMY, 10_000, 1)
    assert len(tests) == 16
    assert max(abs(test.statistic) for test in tests) < 3
    assert all(test.standard_error < 0.02 * abs(test.expected) for test in tests)


def test_the_wealth_standard_and_the_published_expected_return():
    table = wealth_ratios(ACADEMY, 10_000, 1)
    assert "fail" not in set(table["status"])
    assert ((table["low"] <= table["ratio"]) & (table["ratio"] <= table["high"])).all()
    assert np.expm1(VolatilityGrid(US, -0.249).growth_rate()) == pytest.approx(0.0875, abs=5e-4)


def test_bond_funds_follow_the_afns_yields_of_the_same_seed():
    funds, curve = get_equity_simulation(10, 2000, seed=3), get_afns_simulation(10, 2000, seed=3)
    returns, i = funds.changes(), curve.maturity_28qtrs
    previous = i.shift(fill_value=curve.start["maturity_28qtrs"])
    noise = (returns.government_bonds - (i - 0.00153) / 12 + 3.65043 * (i - previous)).to_numpy()
    positive = previous.to_numpy() > 0
    assert abs(noise[~positive]).max() < 1e-12
    assert_mean((noise[positive] / 0.05239) ** 2 / previous.to_numpy()[positive], 1)
    fixed = 0.65 * returns.government_bonds + 0.35 * returns.corporate_bonds
    np.testing.assert_allclose(returns.balanced, 0.6 * returns.us_equity + 0.4 * fixed, atol=1e-12)
    yearly = get_equity_simulation(10, 2000, "year", seed=3)
    pd.testing.assert_frame_equal(yearly.balanced, funds.balanced.iloc[11::12])


@pytest.mark.slow
def test_the_grid_filter_matches_a_particle_filter():
    returns, rng, rho = (
        np.log(us_closes(5, 1)).diff().to_numpy()[1:],
        np.random.default_rng(0),
        -0.5,
    )
    fund = US.model_copy(update={"sigma_min": 0.08, "sigma_plus": 0.16, "sigma_max": 0.2})

    def move(v):
        z = rng.standard_normal(len(v))
        pulled = np.minimum(log(0.16), (1 - fund.phi) * v + fund.phi * log(fund.tau))
        return np.clip(pulled + fund.sigma_v * z, log(0.08), log(0.2)), z

    v, expected = np.full(100_000, log(0.12)), 0
    for _ in range(20):
        v = move(v)[0]
    for r in returns:
        v, z = move(v)
        s = np.exp(v)
        mean = (0.055 + 0.56 * s - 0.9 * s * s) / 12 + s * rho * z / sqrt(12)
        weights = norm.pdf(r, mean, s * sqrt((1 - rho**2) / 12))
        expected += log(weights.mean())
        v = rng.choice(v, len(v), p=weights / weights.sum())
    assert VolatilityGrid(fund, rho).filter(returns)[0].sum() == pytest.approx(expected, abs=0.1)


@pytest.mark.slow
def test_known_parameters_are_recovered():
    fit = fit_equity(us_closes(120, 2), "x", SETTINGS.equity)
    assert fit.model.verdict.status == "pass"
    for name, truth in {
        "tau": US.tau,
        "phi": US.phi,
        "sigma_v": US.sigma_v,
        "rho": -0.249,
        "A": US.A,
    }.items():
        estimate = fit.model.parameters[name]
        assert abs(estimate.value - truth) < 3.5 * estimate.standard_error < abs(truth)


@pytest.mark.slow
def test_a_stated_return_is_met_with_dividends_included():
    settings = SETTINGS.equity.model_copy(update={"expected_return": 0.09, "dividend_yield": 0.04})
    model = fit_equity(us_closes(20, 3), "x", settings).model
    wealth = simulate(Request(model, Plan(6, "year"), 100_000, 1))[2][0]
    assert_mean(wealth[:, 5] - 1.09**4 * wealth[:, 1], 0)


def test_users_parameters_are_used_and_checked(tmp_path):
    path, calm = tmp_path / "mine.yaml", dict(US) | {"sigma_v": 0, "phi": 0, "B": 0, "C": 0}
    YAML().dump({"equity_funds": {"mine": calm}, "correlation": [[1, 0], [0, 1]]}, path)
    logs = np.log(get_equity_simulation(4, 20_000, "year", parameters=path, seed=1).mine.iloc[-1])
    assert_mean(logs, 4 * 0.055)
    assert_mean((logs - 0.22) ** 2, 4 * 0.1476**2)
    for fund, correlation, message in (
        (calm, [[1, 1.1], [1.1, 1]], "not positive definite"),
        (calm, [[1, 0.1], [0.2, 1]], "not symmetric"),
        (calm, [[1]], r"shape \(2, 2\)"),
        (calm | {"tau": 12.5}, [[1, 0], [0, 1]], "equity_funds.mine.tau"),
    ):
        YAML().dump({"equity_funds": {"mine": fund}, "correlation": correlation}, path)
        with pytest.raises(InputError, match=f"mine.yaml.*{message}"):
            get_equity_simulation(parameters=path)


def test_the_subset_and_the_academys_layout(tmp_path):
    everything = get_equity_simulation(15, 2500, seed=4)
    ranked = ((everything.us_equity**-2).sum() ** 0.5).sort_values().index
    subset = get_equity_simulation(2, 2500, seed=4, subset=5)
    assert set(subset.us_equity) == set(ranked[250::500])
    arguments = ["simulate", "equity", "--years", 2, "--paths", 2500, "--seed", 4, "--subset", 5]
    arguments += ["--format", "academy", "--out", tmp_path / "funds"]
    assert command(*arguments) == 0
    factors = np.loadtxt(tmp_path / "funds/balanced.csv", delimiter=",")
    assert (factors[:, 0] == 1).all()
    np.testing.assert_allclose(
        factors.cumprod(axis=1)[:, 1:].T, everything.balanced[list(subset.balanced)][:24]
    )
    assert "will not be overwritten" in command(*arguments)
