"""The AFNS mathematics, filter and fit."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad_vec
from scipy.linalg import expm, solve_continuous_lyapunov
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from ausesg import InputError, fit_afns, get_afns_simulation
from ausesg.generators.afns.model import AFNS_MATURITY_YEARS
from ausesg.generators.core.diffusion import discretise
from ausesg.generators.core.nelson_siegel import convexity, loadings
from ausesg.pipeline.families.afns import search
from ausesg.pipeline.families.afns.estimation import estimate
from ausesg.pipeline.families.afns.fit import as_generator
from ausesg.pipeline.families.afns.likelihood import Likelihood, Observations, Parameters
from ausesg.pipeline.statistics.likelihood import Optimum, infer, maximise
from ausesg.reading.reader import DataFile
from helpers import MODELS, assert_moments, reference_data

MODEL = MODELS["afns.interest_house_stock.correlated"]
TAU = np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10])
TRUTH = Parameters(
    0.6,
    np.diag([0.2, 0.5, 0.9]),
    np.array([0.01, -0.005, 0.0]),
    np.diag([0.008, 0.012, 0.02]),
    np.full(8, 5e-4),
)


def integrated(K, theta, Sigma, dt):
    """(c, F, Q) from their defining integrals."""
    c = quad_vec(lambda s: expm(-K * s) @ theta, 0, dt, epsrel=1e-12)[0]
    Q = quad_vec(lambda s: expm(-K * s) @ Sigma @ Sigma.T @ expm(-K * s).T, 0, dt, epsrel=1e-12)[0]
    return c, expm(-K * dt), Q


def synthetic(p, months, seed):
    """Yields and log prices."""
    rng, (c, F, Q) = np.random.default_rng(seed), integrated(p.K, p.theta, p.Sigma, 1 / 12)
    x = np.append(np.linalg.solve(p.K[:3, :3], p.theta[:3]), np.ones(len(c) - 3))
    states = np.array([x := F @ x + shock for shock in rng.multivariate_normal(c, Q, months)])
    yields = states[:, :3] @ loadings(p.decay, TAU).T - convexity(p.decay, p.Sigma, TAU)
    return yields + rng.normal(0, p.error_sd, yields.shape), states[:, 3:]


@pytest.mark.parametrize("seed", range(5))
def test_convexity_is_its_integral(seed):
    rng = np.random.default_rng(seed)
    decay, Sigma = rng.uniform(0.05, 3), np.tril(rng.normal(0, 0.02, (3, 3)))

    def b(u):
        return np.array([u, (s := (1 - np.exp(-decay * u)) / decay), s - u * np.exp(-decay * u)])

    expected = [quad_vec(lambda u: ((Sigma.T @ b(u)) ** 2).sum(), 0, t)[0] / (2 * t) for t in TAU]
    np.testing.assert_allclose(convexity(decay, Sigma, TAU), expected, rtol=1e-7)
    np.testing.assert_allclose(loadings(decay, TAU), [b(t) / t for t in TAU])


@pytest.mark.parametrize(("speed", "dt"), [(1, 1 / 12), (1, 1), (100, 1 / 12), (100, 1)])
def test_discretisation_is_exact_for_singular_and_fast_dynamics(speed, dt):
    K = MODEL.K * np.array([1, 1, speed, 1, 1])[:, None]
    exact = integrated(K, MODEL.theta, MODEL.Sigma, dt)
    for ours, theirs in zip(discretise(K, MODEL.theta, MODEL.Sigma, dt), exact, strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-8, atol=1e-14)


@pytest.mark.parametrize("missing", [0, 0.05, 0.7])
@pytest.mark.parametrize("n", [3, 5])
def test_the_filter_matches_statsmodels(n, missing):
    rng = np.random.default_rng(n)
    p = Parameters(
        0.8, MODEL.K[:n, :n], MODEL.theta[:n], MODEL.Sigma[:n, :n], rng.uniform(2e-4, 2e-3, 8)
    )
    data = np.hstack(synthetic(p, 120, 1))
    data[1:][rng.random(data[1:].shape) < missing] = np.nan
    data[60 : 60 + 3 * (missing > 0)] = np.nan
    likelihood = Likelihood(Observations(TAU, data[:, :8], data[:, 8:]), True, True)
    loglike, states = likelihood.filter(likelihood.pack(p))

    theirs, prices = KalmanFilter(5 + n, n, tolerance=0), data[0, 8:].copy()
    data[0, 8:] = np.nan
    theirs.bind(data)
    theirs["design"] = np.vstack([np.pad(loadings(0.8, TAU), ((0, 0), (0, n - 3))), np.eye(n)[3:]])
    theirs["obs_intercept"] = np.pad(-convexity(0.8, p.Sigma, TAU), (0, n - 3))
    theirs["obs_cov"], theirs["selection"] = np.diag(np.pad(p.error_sd**2, (0, n - 3))), np.eye(n)
    theirs["state_intercept"], theirs["transition"], theirs["state_cov"] = integrated(
        *p[1:4], 1 / 12
    )
    stationary = solve_continuous_lyapunov(p.K[:3, :3], (p.Sigma @ p.Sigma.T)[:3, :3])
    mean = np.append(np.linalg.solve(p.K[:3, :3], p.theta[:3]), prices)
    theirs.initialize_known(mean, np.pad(stationary, (0, n - 3)))
    result = theirs.filter()
    np.testing.assert_allclose(loglike, result.llf_obs, atol=1e-7)
    np.testing.assert_allclose(states, result.filtered_state.T, atol=1e-10)


def test_known_parameters_are_recovered_with_a_quarterly_house_index():
    K, Sigma = np.pad(TRUTH.K, (0, 2)), np.diag([0.008, 0.012, 0.02, 0.04, 0.15])
    K[3:, :2], Sigma[4, 0] = -1, 0.05
    truth = TRUTH._replace(K=K, Sigma=Sigma, theta=np.append(TRUTH.theta, [0.01, 0.03]))
    yields, prices = synthetic(truth, 720, 2)
    prices[np.arange(720) % 3 > 0, 0] = np.nan
    result = estimate(
        pd.DataFrame(yields, columns=TAU), pd.DataFrame(np.exp(prices)), "independent", "common", 2
    )
    likelihood = Likelihood(Observations(TAU, yields, prices), False, False)
    true_values = pd.Series(likelihood.reported(likelihood.pack(truth)))
    assert result.verdict.status == "pass"
    assert (
        abs(result.parameters["value"] - true_values) < 4 * result.parameters["standard_error"]
    ).all()
    assert result.decay == pytest.approx(0.6, abs=0.02)


def test_the_search_follows_a_curved_ridge_and_keeps_inside_the_domain():
    def rosenbrock(x):
        return np.array([-100 * (x[1] - x[0] ** 2) ** 2, -((1 - x[0]) ** 2), 0 * np.log(x[1])])

    np.testing.assert_allclose(maximise(rosenbrock, np.array([3, 0.1])).x, 1, atol=0.01)
    assert maximise(rosenbrock, -np.ones(2)).loglike == -np.inf


def test_a_maximum_whose_factors_spin_once_a_month_is_dropped(monkeypatch):
    likelihood = Likelihood(Observations(TAU, *synthetic(TRUTH, 40, 1)), True, False)
    spinning = TRUTH._replace(K=TRUTH.K + 24 * np.pi * np.array([[0, 0, 0], [0, 0, 1], [0, -1, 0]]))
    monkeypatch.setattr(search, "maximise", lambda _, x: Optimum(x, abs(x).max()))
    optima = search._maximise_from_each(likelihood, [TRUTH, spinning, TRUTH])
    assert [likelihood.unpack(optimum.x).K[1, 2] for optimum in optima] == [0, 0]


def test_robust_errors_see_autocorrelation_that_the_hessian_misses():
    y = np.convolve(np.random.default_rng(0).standard_normal(20_003), np.ones(4) / 2, "valid")

    def contributions(x):
        return -((y - x[0]) ** 2) / 2

    x = maximise(contributions, np.ones(1)).x
    assert x[0] == pytest.approx(y.mean(), abs=1e-4)
    assert infer(contributions, x).covariance[0, 0] == pytest.approx(4 / len(y), rel=0.35)


@pytest.mark.slow
def test_a_degenerate_fit_fails_and_gives_no_generator():
    truth = TRUTH._replace(error_sd=np.array([0, 1, 1, 0, 1, 1, 1, 0]) * 1e-3)
    yields = synthetic(truth, 200, 3)[0]
    result = fit_afns(pd.DataFrame(yields, columns=TAU), measurement_error="per_maturity")
    assert result.verdict.status == "fail"
    assert "collapsed" in " ".join(result.verdict.reasons)
    assert as_generator(result, "independent", None).kind == "failed"


def test_dates_decide_the_order_and_the_gaps():
    yields = pd.DataFrame(
        synthetic(TRUTH, 100, 4)[0], pd.date_range("2000", periods=100, freq="ME"), TAU
    )
    holed = yields.copy()
    holed.iloc[40:50] = np.nan
    assert fit_afns(holed.dropna()[::-1]).loglike == fit_afns(holed).loglike
    assert fit_afns(holed.rename(index=str)[::-1]).loglike == fit_afns(holed).loglike
    for bad, message in (
        (yields.set_axis(yields.index.strftime("%d/%m/%Y")), "must hold dates"),
        (100 * yields, "Give decimals"),
        (yields[:20], "needs 36"),
        (yields.add_prefix("y"), "maturities in years"),
        (yields.set_axis(pd.date_range("2000", periods=100)), "several rows"),
    ):
        with pytest.raises(InputError, match=message):
            fit_afns(bad)


@pytest.mark.parametrize("frequency", ["year", "quarter", "month"])
def test_every_step_size_gives_the_closed_form_distribution(frequency):
    names = ["maturity_1qtrs", "maturity_8qtrs", "maturity_40qtrs", "house_index", "stock_price"]
    paths = get_afns_simulation(
        3, 40_000, frequency, "correlated", "interest_house_stock", seed=1, variables=names
    )
    final = np.column_stack([frame.loc["2024-06-01"] for frame in paths.values()])
    final[:, 3:] = np.log(final[:, 3:])
    (c, F, Q), tau, B = (
        integrated(MODEL.K, MODEL.theta, MODEL.Sigma, 3),
        AFNS_MATURITY_YEARS[[0, 7, 39]],
        np.eye(5),
    )
    B[:3, :3] = loadings(MODEL.decay, tau)
    mean = B @ (c + F @ MODEL.state) - np.append(convexity(MODEL.decay, MODEL.Sigma, tau), [0, 0])
    assert_moments(final, mean, B @ Q @ B.T)


@pytest.mark.slow
def test_the_published_fits_of_christensen_diebold_and_rudebusch():
    data = DataFile(next((reference_data() / "us").iterdir()))
    months = np.array([3, 6, 9, 12, 18, 24, 36, 48, 60, 84, 96, 108, 120, 180, 240, 360])
    columns = [data.read(f"column_{i + 2}").rows["value"] / 100 for i in range(16)]
    yields = pd.concat(columns, axis=1, keys=months / 12)
    independent = fit_afns(yields, measurement_error="per_maturity")
    assert independent.loglike == pytest.approx(16_279.92, abs=0.005)
    assert independent.decay == pytest.approx(0.5975, abs=5e-5)
    assert list(independent.parameters["value"].filter(like="Sigma").round(4)) == [
        0.0051,
        0.011,
        0.0264,
    ]
    correlated = fit_afns(yields, "correlated", "per_maturity")
    assert correlated.loglike >= 16_494
    assert correlated.verdict.status == "warn"
