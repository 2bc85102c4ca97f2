"""The anchored model."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import kurtosis

from ausesg import InputError, get_var_simulations
from ausesg.generators.core.bounds import bounded, unbounded
from ausesg.generators.core.model import Plan
from ausesg.generators.scenarios.request import Request
from ausesg.generators.scenarios.scenario_set import generate
from ausesg.pipeline.families.anchored import gibbs
from ausesg.pipeline.families.anchored.fit import fit_anchored, impose_views, run
from ausesg.pipeline.families.anchored.gibbs import sample_posterior
from helpers import MODELS, SETTINGS, assert_mean

MODEL = MODELS["anchored"]


def fit(panel, **changes):
    return fit_anchored(panel, SETTINGS.anchored.model_copy(update=changes), thinning=1)


@pytest.mark.slow
def test_the_sampler_recovers_known_parameters():
    rng, mean = np.random.default_rng(0), np.array([0.04, 0.01])
    A, L = np.array([[0.9, 0.05, 0.3], [-0.1, 0.4, 0.0]]), np.array([[0.003, 0], [0.004, 0.01]])
    d = [np.zeros(2), np.zeros(2)]
    for _ in range(3000):
        shock = L @ rng.standard_normal(2) * (6 / rng.chisquare(6)) ** 0.5
        d.append(A @ [*d[-1], d[-1][0] - d[-2][0]] + shock)
    posterior = sample_posterior(mean + d, np.ones(3000, bool), [0], 1, 1, 500, 2, rng)
    for draws, truth in (
        (posterior.means, mean),
        (posterior.coefficients, A),
        (posterior.cholesky, L),
    ):
        assert (abs(draws.mean(axis=0) - truth) <= 4 * draws.std(axis=0)).all()
    assert posterior.coefficients.std(axis=0).max() < 0.1
    assert np.median(posterior.degrees_of_freedom) == 6


def test_the_bound_is_invertible_and_fades_away():
    x = np.linspace(-0.05, 0.2, 200)
    y = bounded(x, -0.01, 0.005)
    np.testing.assert_allclose(unbounded(y, -0.01, 0.005), x, atol=1e-12)
    assert y.min() > -0.01
    np.testing.assert_allclose(y[x > 0.04], x[x > 0.04], atol=1e-6)


@pytest.mark.slow
def test_the_shipped_model_stays_in_range_for_fifty_years():
    paths = get_var_simulations(50, 20_000, model="anchored", seed=1)
    for quarter in (39, 199):
        short = paths.zcp3m_yield.iloc[quarter]
        assert (short < -0.01).mean() < 0.005
        assert (short > 0.2).mean() < 0.005
    assert paths.rental_yield.min().min() > 0
    assert paths.unemployment_rate.min().min() > 0
    assert (paths.zcp3m_yield + paths.zcp10y_spread).min().min() > -0.00750001
    margin = (paths.mortgage_rate - paths.zcp3m_yield).iloc[39]
    assert margin.min() >= 0
    assert margin.std() > 0.005


def test_2020_stays_in_the_tails_as_often_as_it_happened():
    growth = get_var_simulations(10, 10_000, model="anchored", seed=2).changes().GDP.to_numpy()
    assert_mean((growth < -0.05).mean(axis=0), 1 / 110)
    assert kurtosis(growth[abs(growth - 0.007) < 0.025]) > 1


def test_a_crisis_does_not_move_the_fit(panel):
    deeper = panel.levels.copy()
    deeper.loc["2020Q2", "GDP"] *= 0.8
    np.testing.assert_array_equal(
        fit(replace(panel, levels=deeper)).coefficients, fit(panel).coefficients
    )


@pytest.mark.slow
def test_parameter_uncertainty_widens_long_horizons():
    certain = MODEL.model_copy(update={"means": 0 * MODEL.means + MODEL.means.mean(axis=0)})
    spreads = [
        np.log(
            generate(Request(model, Plan(50, "year", ["ASX200"]), 4000, 1)).ASX200.iloc[-1]
        ).std()
        for model in (MODEL, certain)
    ]
    assert spreads[0] > 1.3 * spreads[1]


@pytest.mark.slow
def test_views_are_met_at_ten_and_fifty_years():
    levels = {
        "zcp3m_yield": 0.01,
        "zcp10y_spread": 0.015,
        "mortgage_rate": 0.045,
        "rental_yield": 0.03,
    }
    growth = {"CPI": 0.025, "GDP": 0.02, "ASX200": 0.07}
    model = impose_views(MODEL, levels | growth, 10, np.random.default_rng(0))
    paths = generate(Request(model, Plan(50, "quarter"), 5000, 3))
    for end in (39, 199):
        for name, view in levels.items():
            assert_mean(paths[name].iloc[end], view)
        for name, view in growth.items():
            assert_mean(np.log(paths[name].iloc[end] / paths[name].iloc[end - 4]), np.log1p(view))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"views": {"inflation": 0.02}}, "anchored.views: 'inflation'"),
        ({"floor": 0.04}, "Lower anchored.floor"),
    ],
)
def test_impossible_settings(panel, changes, message):
    with pytest.raises(InputError, match=message):
        fit(panel, **changes)


def test_a_view_below_the_floor_is_refused(monkeypatch):
    monkeypatch.setattr("ausesg.pipeline.families.anchored.fit.ANCHORED_PILOT_PATHS", 1000)
    with pytest.raises(InputError, match="its bound does not allow"):
        impose_views(MODEL, {"zcp3m_yield": -0.02}, 10, np.random.default_rng(0))


def test_too_short_a_window_skips_the_model(data):
    fits = run(data.until(data.panel.levels.index[22]), SETTINGS)[0]
    assert "needs 24 ordinary quarters and has 20" in fits.skipped["anchored"]


@pytest.mark.parametrize("routine", ["dposv", "dpotrf", "inverse_cholesky"])
def test_a_covariance_that_is_none_skips_the_model(data, monkeypatch, routine):
    real = getattr(gibbs, routine)
    monkeypatch.setattr(
        gibbs, routine, lambda matrix, *args, **options: real(-matrix, *args, **options)
    )
    fits, _ = run(data, SETTINGS)
    assert not fits.fits
    assert "not positive definite" in fits.skipped["anchored"]
