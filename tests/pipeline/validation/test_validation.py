"""A sound model passes, and each damaged one fails for the right reason."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from ausesg.generators.calibration.document import resolve
from ausesg.generators.core.model import Plan
from ausesg.generators.scenarios.engine import simulate
from ausesg.generators.scenarios.request import Request
from ausesg.pipeline.assembly.validation import plausibility
from ausesg.pipeline.families.equity.checks import checks as equity_checks
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.sections.validation import purposes
from ausesg.pipeline.settings.thresholds import Validation
from ausesg.pipeline.validation.check import Check, Purpose, Validated, tabulate_checks
from ausesg.pipeline.validation.long_run import LONG_RUN_BANDS
from ausesg.pipeline.validation.scores import Backtests
from ausesg.pipeline.validation.series import line_up, offers
from helpers import MODELS, SETTINGS
from toy import LIGHT_CHECKS, Toy

pytestmark = [
    pytest.mark.filterwarnings("ignore::RuntimeWarning"),
    pytest.mark.xdist_group("validation"),
]
SHORT, LONG = "maturity_1qtrs", "maturity_40qtrs"


@pytest.fixture(scope="module")
def history(data):
    """One of the toy's own paths: markets at month-ends, and the rest as quarterly means."""
    process, _, paths = simulate(Request(Toy(), Plan(33, "month"), 1, 7))
    months = pd.period_range("1993-01", periods=paths.shape[2], freq="M")
    ends = pd.DataFrame(paths[:, 0].T, months, [variable.name for variable in process.variables])
    quarterly = ends.drop(columns="shares").groupby(months.asfreq("Q")).mean()
    ends[ends.columns.difference([SHORT, LONG, "ASX200"])] = np.nan
    ends.loc["2013-05":"2016-12", LONG] = quarterly.loc["2013Q2":"2016Q4", LONG] = np.nan
    return replace(data, quarterly=quarterly, month_ends=ends)


def run(model, history, views=None):
    table = tabulate_checks(plausibility(model, history, views or {}, LIGHT_CHECKS))
    table = table[table["topic"] != "links"]  # the toy has none, and they have tests of their own
    return table.set_index(["topic", "check", "series", "horizon"], drop=False).sort_index()


@pytest.fixture(scope="module")
def sound(history):
    return run(Toy(), history, {"CPI": 0.025, "zcp3m_yield": 0.04})


@pytest.mark.slow
def test_a_model_passes_against_its_own_history_compared_like_with_like(sound):
    assert set(sound.drop("long run")["status"]) <= {"pass", "warn"}
    # Means over a quarter have an autocorrelation of about 1/4, which month-ends lack.
    steps = sound.loc["history", "autocorrelation"]["simulated"]
    assert steps["GDP", "1 quarter"] == pytest.approx(0.2, abs=0.03)
    assert steps["ASX200", "1 month"] == pytest.approx(0, abs=0.01)
    assert set(sound.loc["drift", "mean level, against the view"]["series"]) == {SHORT}


def test_every_band_is_measured_as_defined(sound):
    figures = sound.loc["long run"]["figure"]
    n = LIGHT_CHECKS.paths
    assert len(figures) == 2 * len(LONG_RUN_BANDS)

    def median(mean, sd):
        return quantile(0.5, mean, sd)

    def quantile(q, mean, sd):
        return norm.ppf(q, mean, sd), sd * (q * (1 - q) / n) ** 0.5 / norm.pdf(norm.ppf(q))

    def deviation(sd):
        return sd, sd / n**0.5  # the paths come in antithetic pairs

    def share(p):
        return p, (p * (1 - p) / n) ** 0.5

    def fall(growth, sd):
        log, error = quantile(0.005, np.log1p(growth), sd)
        return 1 - np.exp(log), error * np.exp(log)

    prices = np.log(1.025)
    decade = 10**-0.5
    real_shares = np.hypot(0.18, 0.02) * decade
    expected = {
        ("decade's inflation, median", "CPI"): median(prices, 0.02 * decade),
        ("decade's inflation, standard deviation", "CPI"): deviation(0.02 * decade),
        ("share rising 16% or more in three years", "CPI"): share(
            norm.sf(np.log(1.16), 3 * prices, 0.02 * 3**0.5)
        ),
        ("decade's real rate, median", SHORT): median(0.04 - prices, 0.009),
        ("decade's correlation with inflation", SHORT): (0, (n / 2) ** -0.5),
        ("95th percentile", SHORT): quantile(0.95, 0.04, 0.01),
        ("share below the short rate", LONG): share(norm.cdf(0, 0.01, 0.01 * 0.6**0.5)),
        ("decade's real growth, median", "wages"): median(np.log(1.035) - prices, 0.0071),
        ("decade's real return, median", "shares"): median(np.log(1.08) - prices, real_shares),
        ("decade's real return, standard deviation", "shares"): deviation(real_shares),
        ("decade's real growth, standard deviation", "home_index"): deviation(0.02),
        ("year's 1-in-200 fall", "shares"): fall(0.08, 0.18),
        ("year's 1-in-200 fall", "home_index"): fall(0.04, 0.06),
        ("1st percentile", "rental_yield"): quantile(0.01, 0.035, 0.004),
        ("year's growth in rents, standard deviation", "rental_yield"): deviation(0.109),
    }
    for key, (value, error) in expected.items():
        np.testing.assert_allclose(figures[key], value, atol=4.5 * error, err_msg=str(key))
    dollar = figures["95th percentile, over today's", "AUD"]
    for years in (30, 100):
        log, error = quantile(0.95, 0, 0.03 * years**0.5)
        assert np.log(dollar[f"year {years}"]) == pytest.approx(log, abs=4.5 * error)


def test_damage_fails_the_checks_of_the_damaged_series_and_no_others(history, sound):
    damage = {
        "CPI": lambda values, years: values * 1.2**years,
        "ASX200": lambda values, years: values * 0.8**years,
        "GDP": lambda values, years: (values / 1.025**years) ** 4 * 1.025**years,
        "home_index": lambda values, years: (values / 1.04**years) ** 0.2 * 1.04**years,
        SHORT: lambda values, years: np.maximum(values, 0.035),
        "rental_yield": lambda values, years: 0 * values + 0.035,
    }
    table = run(Toy(damage=damage), history, {"CPI": 0.025, "wages": 0.08})
    failed = table[(table["status"] == "fail") & (table["topic"] != "long run")]
    reasons = failed.groupby(failed["series"].to_numpy())["check"].agg(set).to_dict()
    assert reasons.pop("CPI") == {"median growth", "mean growth, against the view"}
    assert reasons.pop("ASX200") == {"median growth"}
    assert reasons.pop("wages") == {"view of growth", "mean growth, against the view"}
    assert reasons.pop("GDP") >= {"volatility", "tails", "1-in-200 move, low"}
    assert reasons.pop("home_index") >= {"volatility", "tails", "1-in-200 move, low"}
    assert reasons.pop(SHORT) == {"share below -1% or at a floor"}
    assert reasons.pop("rental_yield") >= {"share at a floor", "volatility"}
    assert not reasons
    for band in (
        ("decade's inflation, median", "CPI"),
        ("decade's real growth, median", "wages"),
        ("year's 1-in-200 fall", "home_index"),
    ):
        statuses = (set(checks.loc["long run", *band]["status"]) for checks in (sound, table))
        assert list(statuses) == [{"pass"}, {"fail"}]


def test_a_wrong_correlation_and_an_overflow_fail(history):
    damage = {"shares": lambda values, years: values * np.exp(10 * years)}
    table = run(Toy(correlation=-0.3, damage=damage), history).drop("long run")
    failed = table[table["status"] == "fail"]
    assert set(failed["series"]) == {f"{SHORT} with {LONG}", "any series"}
    assert Purpose.CURVES in failed.loc["history"]["purposes"].iloc[0]
    assert Purpose.SHARES not in failed.loc["history"]["purposes"].iloc[0]


def test_series_are_found_by_role_whatever_the_dataset_calls_them(data):
    dataset = data.dataset.model_copy(update={"roles": {"CPI": "GDP"}})
    toy = {series.name: series for series in line_up(Toy(), replace(data, dataset=dataset))}
    pd.testing.assert_series_equal(toy["CPI"].quarterly, data.quarterly["GDP"], check_names=False)
    long = line_up(MODELS["anchored"], data)[-1]
    assert (long.role, long.parts) == (LONG, ("zcp3m_yield", "zcp10y_spread"))
    np.testing.assert_allclose(long.quarterly, data.quarterly[LONG])


@pytest.mark.parametrize(
    ("key", "expected"),
    [
        ("anchored", "FORECASTING PROJECTING"),
        ("afns.interest_rate.correlated", "CURVES"),
        ("afns.interest_house_stock.correlated", "CURVES PRICING SHARES"),
        ("equity.fitted", "SHARES"),
        ("equity.academy", ""),
    ],
)
def test_a_model_is_a_candidate_where_it_has_the_variables(data, key, expected):
    model = MODELS[key]
    assert [purpose.name for purpose in offers(model, line_up(model, data))] == expected.split()


def test_a_model_is_recommended_only_if_it_fails_no_check_that_bears_on_the_purpose(data):
    def checks(model, *figures):
        rows = (
            Check(
                "ranges", "share odd", "CPI", "1 year", [purpose], figure, [0.1, 0.2], percent=True
            )
            for purpose, figure in figures
        )
        return tabulate_checks(rows).assign(model=model)

    near, far, pricing = Purpose.FORECASTING, Purpose.PROJECTING, Purpose.PRICING
    tables = [
        checks("var", (near, 0.3), (near, 0), (far, 0.3), (far, 0.3)),
        checks("anchored", (near, 0.15), (far, 0.5), (pricing, np.nan)),
    ]
    offered = {"var": [near, far], "anchored": [near, far, pricing]}
    validated = Validated(pd.concat(tables, ignore_index=True), {}, offered)
    table = purposes(Context(SETTINGS, data, resolve(None), validated, Backtests({}))).data
    chosen = table.set_index("purpose")
    assert chosen["model"][chosen["model"] != "None is fit"].to_dict() == {near: "anchored"}
    assert re.match(r"Anchored.*50% of paths odd", chosen["evidence"][far])


def test_a_fund_with_the_wrong_volatility_misses_the_published_moments(data):
    model = MODELS["equity.academy"]
    funds = dict(model.funds.equity_funds)
    funds["small_equity"] = funds["small_equity"].model_copy(update={"tau": 0.2})
    changed = model.funds.model_copy(update={"equity_funds": funds})
    evidence = equity_checks(model.model_copy(update={"funds": changed}), data, LIGHT_CHECKS)
    checks = [item for item in evidence if isinstance(item, Check)]
    assert {check.series for check in checks if check.status == "fail"} == {"small_equity"}


def test_the_thresholds_default_to_those_of_params_yaml():
    stated = SETTINGS.validation
    needed = {name for name, field in Validation.model_fields.items() if field.is_required()}
    assert Validation(**{name: getattr(stated, name) for name in needed}) == stated
