"""The pipeline on the paper's data: its Tables 2 to 17, the errata, and the reference fits."""

import json
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import published
from ausesg import get_var_simulations, load_calibration
from ausesg.generators.afns.model import AFNS_MATURITY_YEARS
from ausesg.generators.calibration.document import resolve
from ausesg.generators.core.nelson_siegel import convexity
from ausesg.pipeline.assembly.validation import plausibility
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.families.afns.likelihood import Likelihood, Observations, Parameters
from helpers import MODELS, load, make_workspace, run_stages, table
from toy import LIGHT_CHECKS, Toy

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("real data")]
NAMES = [series.name for series in MODELS["var"].series]


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    params = {
        "simulation.paths": 1000,
        "validation.martingale_paths": 5000,
        "validation.paths": 3000,
    }
    return run_stages(make_workspace(tmp_path_factory.mktemp("paper"), "paper", params))


def assert_printed(ours, printed, rtol=0.0):
    """To a unit of the last printed digit, as the paper sometimes truncates."""
    for value, cell in zip(np.ravel(ours), printed.split(), strict=True):
        if cell != ".":
            unit = 10.0 ** Decimal(cell).as_tuple().exponent
            assert abs(value - float(cell)) <= unit + rtol * abs(value), (value, cell)


def test_tables_2_and_3(paper):
    for kind, statistics, p_values in (
        ("granger", published.GRANGER_F, published.GRANGER_P),
        ("instantaneous", published.INSTANTANEOUS, published.INSTANTANEOUS_P),
    ):
        tests = table(paper, f"causality_{kind}").pivot(index="cause", columns="effect")
        assert_printed(tests["statistic"].loc[NAMES, NAMES], statistics)
        assert_printed(tests["p_value"].loc[NAMES, NAMES], p_values)


def test_tables_4_and_5_are_shown_but_judged_by_sounder_tests(paper):
    tests = table(paper, "unit_root_published_variants")
    assert_printed(tests["statistic"], published.UNIT_ROOTS, 1e-5)
    assert list(tests.query("test == 'ADF'")["lags"]) == [4, 0, 0, 4, 0, 0, 0, 0, 0, 0]
    assert list(table(paper, "differencing")["tests"]) == ["agree", "are mixed", *["agree"] * 6]


def test_tables_6_and_12_and_the_unreliable_criterion(paper):
    for model, printed in (("var", published.LAGS), ("cascade", published.CASCADE_LAGS)):
        criteria = table(paper, f"lag_criteria_{model}").query("sample == 'own'")
        assert_printed(criteria[["AIC", "SIC", "HQC"]].round(4), printed, 2e-6)
    chosen = table(paper, "lag_choice_var")
    assert list(chosen["lags"]) == [1, 1, 1, 10, 1, 1]
    assert chosen["note"][3] == "unreliable: 81 regressors on 101 rows"


def test_tables_7_and_17(paper):
    errors = table(paper, "holdout_errors")
    assert_printed(errors[["var_rmse", "var_mae"]].T, published.HOLDOUT)
    assert_printed(errors[["cascade_rmse", "cascade_mae"]].T, published.CASCADE_HOLDOUT)


def test_tables_8_to_10_and_the_margins(paper):
    assert_printed(table(paper, "var_coefficients_full")["estimate"][:9], published.FIRST_EQUATION)
    assert_printed(table(paper, "var_covariance_full")[NAMES], published.COVARIANCE)
    assert_printed(table(paper, "var_correlation_full")[NAMES], published.CORRELATION)
    assert_printed(
        table(paper, "margins")[["margin", "correlation"]], "0.02826 0.896 0.04960 0.754"
    )


def test_tables_11_and_16_and_their_errata(paper):
    for model, sample, printed in (
        ("var", "full", published.RESIDUAL_TESTS),
        ("cascade", "training", published.CASCADE_RESIDUAL_TESTS),
    ):
        tests = table(paper, f"residual_tests_{model}").query(f"sample == '{sample}'")
        assert_printed(tests["statistic"].iloc[[0, 2, 3, 4]], printed, 2e-7)
        assert np.isnan(tests["p_value"].iloc[0])
        assert tests["null_hypothesis"].iloc[2] == "no conditional heteroskedasticity"
    assert_printed(table(paper, "residual_tests_var")["p_value"][1], "0.89")


def test_tables_13_and_14_are_of_the_full_sample(paper):
    full, training = (table(paper, f"cascade_coefficients_{s}") for s in ("full", "training"))
    assert_printed(full["estimate"], published.CASCADE)
    assert_printed(full["standard_error"], published.CASCADE_ERRORS)
    assert abs(full["estimate"] - training["estimate"]).max() > 0.1
    assert_printed(table(paper, "cascade_covariance_full")[NAMES[:5]], published.CASCADE_COVARIANCE)
    assert_printed(
        table(paper, "cascade_correlation_full")[NAMES[:5]], published.CASCADE_CORRELATION
    )


def test_table_15_and_its_errata(paper):
    second = table(paper, "cascade_second_level_training")
    estimates, errors = (
        second[c].to_numpy().reshape(3, 6).T for c in ("estimate", "standard_error")
    )
    assert_printed(estimates, published.SECOND_LEVEL)
    assert_printed(errors, published.SECOND_LEVEL_ERRORS)
    assert_printed(errors[1:3, 2], "0.8117 0.3847")
    assert (second.query("regressor != 'intercept'")["p_value"] < 0.05).sum() == 3


def test_the_afns_reference_fits(paper):
    fits = table(paper, "afns_fits")
    assert_printed(fits["loglike"], "75212.48 75370.33 76086.86 76224.85")
    assert_printed(fits["decay"], "0.8294 0.8436 0.8207 0.8339")
    assert list(fits["months"]) == [347, 347, 341, 341]
    assert set(fits["reasons"]) == {"until 2008 the paper's curve holds forward rates, not yields"}


def test_the_filter_at_the_r_toolkits_parameters(paper):
    curve = load(paper, Data).curve.to_numpy()
    K, Sigma = np.diag([0.222361, 0.840951, 0.6043]), np.diag([0.00789569, 0.0112751, 0.0137063])
    point = Parameters(
        0.323143, K, K @ [0.040404788, -0.024757856, 0.000506779], Sigma, np.full(40, 0.001)
    )
    likelihood = Likelihood(Observations(AFNS_MATURITY_YEARS, curve, curve[:, :0]), False, False)
    assert_printed(likelihood(likelihood.pack(point)).sum(), "73230.750")
    assert_printed(
        1e4 * convexity(0.323143, Sigma, AFNS_MATURITY_YEARS[[0, 3, 19, 39]]),
        "0.01898 0.27481 5.04843 16.24078",
    )


def test_the_shipped_calibration_equals_a_fresh_fit(paper):
    """But for the economy model, which ships as release 1.1.0 fitted it."""
    fresh, aside = load_calibration(paper / "outputs/calibration.json"), {"settings": {"economy"}}
    assert fresh.provenance.model_dump(exclude=aside) == resolve(None).provenance.model_dump(
        exclude=aside
    )
    for key, model in list(fresh.models.items())[1:]:
        assert model.verdict == MODELS[key].verdict
        # Rounding on another machine can send the sampler down another path.
        allowed = 0.5 if key == "anchored" else 0.02
        for name, estimate in model.parameters.items():
            error = allowed * (estimate.standard_error or 0.01)
            assert estimate.value == pytest.approx(MODELS[key].parameters[name].value, abs=error)
    assert (
        fresh.models["equity.academy"].funds.model_dump()
        == MODELS["equity.academy"].funds.model_dump()
    )


def test_the_report_passes_on_the_datasets_notes(paper):
    assert "not to be relied on" in (paper / "reports/index.html").read_text()


def test_the_data_checks_flag_the_known_faults(paper):
    warnings = table(paper, "data_checks").query("status == 'warn'")
    assert set(zip(warnings["series"], warnings["check"], strict=True)) >= {
        ("rental_yield", "constant run"),
        ("rental_yield", "range"),
        ("ASX200", "repeated dates"),
        ("ASX200", "frequency"),
    }


def test_validation_exposes_the_drifting_rate_and_the_house_risk(paper):
    short = get_var_simulations(50, 20_000, seed=1, variables=["zcp3m_yield"]).zcp3m_yield
    assert (short.iloc[39] < -0.02).mean() == pytest.approx(0.32, abs=0.02)
    assert short.iloc[-1].median() == pytest.approx(-0.079, abs=0.004)
    failed = table(paper, "validation_var").query("status == 'fail' and series == 'zcp3m_yield'")
    assert {"10 years", "50 years"} <= set(failed["horizon"])
    house = table(paper, "validation_afns_interest_house_stock_independent").query(
        "series == 'house_index'"
    )
    own_shocks = house.query("check == 'volatility of own shocks'").iloc[0]
    assert_printed(own_shocks[["simulated", "historic"]], "0.06 0.14")
    autocorrelation = house.query("check == 'autocorrelation'").iloc[0]
    assert own_shocks["status"] == autocorrelation["status"] == "fail"


def test_the_first_screen_recommends_only_what_fails_nothing_that_bears_on_it(paper):
    tallies = json.loads((paper / "outputs/metrics.json").read_text())["validation"]
    anchored = table(paper, "validation_anchored")
    assert tallies["anchored"]["failed"] == (anchored["status"] == "fail").sum()
    negative = anchored.query("series == 'maturity_40qtrs' and check == 'share below zero'")
    assert negative["figure"].iloc[0] == pytest.approx(0.1, abs=0.02)
    assert set(negative["status"]) == {"fail"}
    assert tallies["afns"]["interest_house_stock"]["correlated"]["failed"]
    for row in table(paper, "purposes").query("model != 'None is fit'").itertuples():
        checks = table(paper, f"validation_{row.model.replace('.', '_')}")
        assert "fail" not in set(checks["status"][checks["purposes"].str.contains(row.purpose)])
    afns = table(paper, "validation_afns_interest_house_stock_correlated").query("status == 'fail'")
    pricing = afns[afns["purposes"].str.contains("Pricing")]
    assert set(pricing["topic"]) == {"history", "long run", "martingale"}


def test_history_allows_a_future_of_slower_growth_and_lower_rates(paper):
    means = {"maturity_1qtrs": 0.033, "CPI": 0.025, "home_index": 0.04, "GDP": 0.023}
    checks = plausibility(Toy(means=means), load(paper, Data), means, LIGHT_CHECKS)
    judged = {(c.series, c.status) for c in checks if c.topic == "drift" and c.series in means}
    assert judged == {(name, "pass") for name in means}


def test_slow_parameters_are_marked(paper):
    for name, slow, quick in (
        ("afns", "mean[level]", "lambda"),
        ("anchored", "mean[zcp3m_yield]", "scale[zcp3m_yield]"),
    ):
        marks = table(paper, f"{name}_parameters").groupby("parameter")["error_understated"].all()
        assert (marks[slow], marks[quick]) == (True, False)
    assert "*)" in (paper / "reports/index.html").read_text()


def test_the_backtest(paper):
    scores = pd.DataFrame(json.loads((paper / "outputs/metrics.json").read_text())["backtest"])
    assert scores["var"]["coverage_90"] == pytest.approx(0.89, abs=0.01)
    assert scores["random_walk"]["crps_ratio"] == pytest.approx(0.985, abs=0.01)
    assert scores["anchored"]["crps_ratio"] <= 0.95
    coverage = table(paper, "backtest_by_horizon").query("model == 'anchored'")["coverage_90"]
    assert coverage.between(0.85, 0.95).sum() == 4
