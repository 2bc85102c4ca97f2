"""The check's standard errors, against the scatter of many small sets."""

import numpy as np
import pytest

from ausesg.generators.scenarios.matching import whiten
from ausesg.pipeline.file_check.comparisons import Topic, compare, judge
from ausesg.pipeline.file_check.sampling_errors import (
    correlation_by_path,
    lognormal_variance,
    straddle_variance,
    volatility_by_path,
)
from ausesg.pipeline.statistics.path_means import Mean

SETS, PATHS = 400, 400
SCATTER = 4 / (2 * SETS) ** 0.5  # four standard errors of a standard deviation over the sets


@pytest.mark.parametrize("antithetic", [False, True])
@pytest.mark.parametrize("matched", [False, True])
def test_lognormal_errors(antithetic, matched):
    rng, loadings = np.random.default_rng(1), np.array([[0.5, 0.0], [-0.1, 0.3]])
    covariance = loadings @ loadings.T
    prices = []
    for _ in range(SETS):
        z = rng.standard_normal((2, 12, PATHS))
        if antithetic:
            z[..., 1::2] = -z[..., ::2]
        if matched:
            whiten(z, ["z.0", "z.1"], antithetic)
        legs = np.exp(loadings @ z.sum(axis=1) / 12**0.5 - covariance.diagonal()[:, None] / 2)
        a, b = legs / legs.mean(axis=1, keepdims=True) if matched else legs
        prices.append([a.mean(), abs(a - b).mean() / 2])
    mean, straddle = np.std(prices, axis=0) * (PATHS / (1 + antithetic)) ** 0.5
    variance = straddle_variance(covariance, antithetic, 1.0 if matched else None)
    assert straddle == pytest.approx(variance**0.5, rel=SCATTER)
    assert matched or mean == pytest.approx(
        lognormal_variance(0.25, antithetic) ** 0.5, rel=SCATTER
    )


def test_errors_of_a_volatility_and_a_correlation_with_fat_tails():
    rng, estimates, errors = np.random.default_rng(1), [], []
    for _ in range(SETS):
        x, y = rng.standard_normal((2, PATHS, 5)) * rng.uniform(0.5, 2, (PATHS, 1))
        by_path = np.array([volatility_by_path(x), correlation_by_path(x, x + y)])
        (mean := Mean()).add(by_path.T)
        assert mean.value == pytest.approx([x.std(), np.corrcoef(x.flat, (x + y).flat)[0, 1]])
        estimates.append(mean.value)
        errors.append(mean.error)
    assert np.std(estimates, axis=0) == pytest.approx(np.mean(errors, axis=0), rel=SCATTER)


def test_batches_give_the_mean_and_the_error_of_the_pairs():
    values, mean = 1e6 + np.random.default_rng(1).standard_normal(50), Mean(antithetic=True)
    mean.add(values[:20])
    mean.add(values[20:])
    assert mean.value == pytest.approx(values.mean(), abs=1e-9)
    assert mean.error == pytest.approx(values.reshape(25, 2).mean(axis=1).std(ddof=1) / 5)


@pytest.mark.parametrize(("tests", "limit", "status"), [(1, 2.576, "fail"), (1000, 4.417, "pass")])
def test_the_limit_widens_with_the_number_of_tests(tests, limit, status):
    table, its_limit = judge(compare(Topic.MARTINGALES, "", "", np.full(tests, 4.0), 0, 1), 10**6)
    assert its_limit == pytest.approx(limit, abs=1e-3) and set(table["status"]) == {status}
