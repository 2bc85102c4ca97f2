"""The VAR, the cascade and their tests, against statsmodels and closed forms."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from statsmodels.api import OLS
from statsmodels.stats.diagnostic import het_arch
from statsmodels.tsa.api import VAR

from ausesg import InputError
from ausesg.generators.core.model import Plan
from ausesg.generators.core.variables import forward
from ausesg.generators.scenarios.engine import simulate
from ausesg.generators.scenarios.request import Request
from ausesg.generators.var.model import roots
from ausesg.pipeline.families.var.estimation import fit_cascade, fit_var
from ausesg.pipeline.statistics import var_tests
from ausesg.pipeline.statistics.stationarity import unit_root_tests
from ausesg.pipeline.statistics.var_tests import causality_tests, information_criteria
from helpers import SETTINGS, assert_moments


def var_settings(**changes):
    return SETTINGS.var.model_copy(update={"lags": 1} | changes)


def transformed_paths(panel, model, paths):
    """(path, quarter, series), by the forward transform of history and paths together."""
    levels = simulate(Request(model, Plan(2, "quarter"), paths, 5))[2]
    columns = []
    for series, values in zip(model.series, levels, strict=False):
        past = np.tile(panel.levels[series.name].to_numpy()[-2:, None], paths)
        columns.append(
            forward(np.vstack([past, values.T]), series.transform, series.differenced)[2:]
        )
    return np.transpose(columns)


@pytest.mark.parametrize("lags", [1, 3])
def test_the_fit_and_its_diagnostics_match_statsmodels(panel, lags):
    ours = fit_var(panel, var_settings(lags=lags))
    data, fit = panel.transformed(SETTINGS.var.differenced), ours.autoregression
    theirs = VAR(data.to_numpy()).fit(lags)
    np.testing.assert_allclose(fit.coefficients, theirs.params, atol=1e-10)
    np.testing.assert_allclose(fit.standard_errors, theirs.stderr, rtol=1e-8)
    np.testing.assert_allclose(ours.model.covariance, theirs.sigma_u, atol=1e-14)
    assert roots(ours.model.coefficients)[0] == pytest.approx(1 / abs(theirs.roots).min())
    white, expected = (
        var_tests.portmanteau(fit.residuals, "", lags, 12),
        theirs.test_whiteness(12, adjusted=True),
    )
    assert (white.statistic, white.p_value) == pytest.approx(
        (expected.test_statistic, expected.pvalue)
    )
    normal = sum(test.statistic for test in var_tests.jarque_bera(fit.residuals, ""))
    assert normal == pytest.approx(theirs.test_normality().test_statistic)


@pytest.mark.filterwarnings("ignore:acorr_lm")
def test_arch_lm_is_engles_test_for_one_series():
    residuals = pd.DataFrame(np.random.default_rng(0).standard_t(4, 300))
    expected = het_arch(residuals[0] - residuals[0].mean(), 1)[0]
    assert var_tests.arch_lm(residuals, "").statistic == pytest.approx(expected)


def test_causality_matches_statsmodels(panel):
    data = panel.transformed().iloc[:, :4]
    tests = causality_tests(data, 4)
    assert len(tests) == 24
    for row in tests.itertuples():
        model = VAR(data[[row.cause, row.effect]].to_numpy())
        fit = model.fit(1 + np.argmin(model.select_order(4).ics["aic"][1:]))
        theirs = fit.test_causality(1, 0) if row.test == "Granger" else fit.test_inst_causality(0)
        expected = fit.k_ar, theirs.test_statistic, theirs.pvalue
        assert (row.lags, row.statistic, row.p_value) == pytest.approx(expected, rel=1e-7)


def test_common_sample_criteria_match_statsmodels_up_to_the_intercepts(panel):
    data = panel.transformed()
    ours = information_criteria(data, 4).query("sample == 'common'")
    theirs = VAR(data.to_numpy()).select_order(4).ics["aic"][1:]
    np.testing.assert_allclose(ours["AIC"] + 2 * 8 / ours["rows"], theirs)


@pytest.mark.parametrize(
    ("lags", "differenced"), [(1, ["zcp3m_yield"]), (2, ["CPI", "rental_yield"])]
)
def test_simulated_moments_match_closed_forms(panel, lags, differenced):
    model = fit_var(panel, var_settings(lags=lags, differenced=differenced)).model
    data = panel.transformed(differenced).to_numpy()
    theirs, x = VAR(data).fit(lags), transformed_paths(panel, model, 40_000)
    means, covariances = theirs.forecast(data[-lags:], 8), theirs.mse(8)
    assert_moments(x[:, 0], means[0], model.covariance)
    assert_moments(x[:, 7], means[7], covariances[7])


def test_the_cascade_simulates_its_two_levels(panel):
    fit = fit_cascade(panel, var_settings(), SETTINGS.cascade)
    x = transformed_paths(panel, fit.model, 40_000)[:, 0]
    assert_moments(x, fit.model.forecast(1)[0], fit.model.covariance)
    recovered = OLS(x[:, 6], np.column_stack([np.ones(len(x)), x[:, :5]])).fit()
    assert (
        abs(recovered.params - fit.second_level.coefficients["ASX200"]) < 4 * recovered.bse
    ).all()
    assert recovered.scale == pytest.approx(
        fit.second_level.covariance[1, 1], rel=4 * (2 / len(x)) ** 0.5
    )


def test_too_few_rows_for_the_lags(panel):
    with pytest.raises(InputError, match=r"too few rows.*12 lags needs 117 quarters.*var\.lags"):
        fit_var(panel, var_settings(lags=12))


def test_series_that_determine_one_another_are_named(panel):
    levels = panel.levels.assign(
        rental_yield=panel.levels["zcp3m_yield"] + panel.levels["zcp10y_spread"]
    )
    with pytest.raises(InputError, match="zcp3m_yield, zcp10y_spread, rental_yield determine"):
        fit_var(replace(panel, levels=levels), var_settings(differenced=["zcp3m_yield"]))


def test_an_explosive_fit_fails(panel):
    rising = panel.levels["zcp10y_spread"] + 1e-4 * 1.08 ** np.arange(len(panel.levels))
    panel = replace(panel, levels=panel.levels.assign(zcp10y_spread=rising))
    assert fit_var(panel, var_settings()).model.verdict.status == "fail"


def test_unit_root_tests_say_when_they_disagree(panel):
    walk = np.random.default_rng(1).normal(0, 0.002, len(panel.levels)).cumsum()
    panel = replace(panel, levels=panel.levels.assign(zcp10y_spread=walk))
    verdicts = unit_root_tests(panel, ["GDP"], 0.05).verdicts.set_index("series")["tests"]
    assert list(verdicts[["zcp10y_spread", "GDP", "CPI"]]) == ["disagree", "disagree", "agree"]
