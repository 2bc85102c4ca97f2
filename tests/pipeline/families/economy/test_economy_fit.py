"""The economy model's fit."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import block_diag
from scipy.stats import multivariate_normal

from ausesg.generators.calibration.document import resolve
from ausesg.generators.core.model import Plan
from ausesg.generators.economy.variables import INDICES
from ausesg.generators.scenarios.engine import simulate
from ausesg.generators.scenarios.request import Request
from ausesg.pipeline.families.economy import fit
from ausesg.pipeline.families.economy.estimation import kalman, posterior
from ausesg.pipeline.families.economy.estimation.observations import (
    QUARTER_END_COLUMN,
    QUARTER_MEAN_COLUMN,
    observe,
)
from ausesg.pipeline.families.economy.estimation.posterior import estimate
from ausesg.pipeline.families.economy.estimation.shocks import prior_covariance
from ausesg.pipeline.families.economy.estimation.states import SHOCKS, STATES
from ausesg.pipeline.families.economy.real_world import real_world
from ausesg.pipeline.families.economy.risk_neutral import neutral_warnings
from ausesg.pipeline.settings.economy import Economy
from helpers import SETTINGS

LATEST = resolve("latest").models["economy"]


def test_the_filter_matches_a_dense_gaussian():
    rng, (n, k, quarters) = np.random.default_rng(0), (3, 2, 5)
    F, impact, readouts = 0.4 * rng.normal(size=(n, n)), rng.normal(size=(n, k)), np.eye(n)[:1]
    Sigma, start, P = np.array([[1, 0.3], [0.3, 2]]), rng.normal(size=n), np.eye(n)
    y = rng.normal(size=(quarters, 4))
    y[::2, :3] = y[1::2, 3] = y[1, 1] = np.nan

    months = [np.eye(n, n + 3 * k * quarters)]  # each state, from the first and every shock
    for t in range(3 * quarters):
        months.append(F @ months[-1] + impact @ np.eye(k, months[0].shape[1], n + k * t))
    x = np.array(months)[:, 0]
    means = (x[:-1:3] + 2 * x[1::3] + 2 * x[2::3] + x[3::3]) / 6
    rows = np.stack([x[1::3], x[2::3], x[3::3], means], axis=1)[np.isfinite(y)]

    jumps = kalman.PastJumps(
        rng.normal(size=(1, k)), rng.normal(size=(3 * quarters, 1)), rng.random((3 * quarters, 1))
    )
    mean = np.append(start, jumps.mean @ jumps.sizes)
    seen = y[np.isfinite(y)] - rows @ mean

    def dense(Sigma):
        joint = block_diag(P, *(Sigma + v * jumps.sizes.T @ jumps.sizes for v in jumps.variance))
        gain = months[-1] @ joint @ rows.T @ np.linalg.inv(rows @ joint @ rows.T)
        density = multivariate_normal(cov=rows @ joint @ rows.T).logpdf(seen)
        return density, months[-1] @ mean + gain @ seen

    system = kalman.quarterly_system(F, impact, readouts)
    smoothed = kalman.smooth(y, system, Sigma=Sigma, jumps=jumps, first_state=(start, P))
    constant = len(seen) * np.log(2 * np.pi) / 2
    assert smoothed.log_likelihood - constant == pytest.approx(dense(Sigma)[0])
    np.testing.assert_allclose(smoothed.state, dense(Sigma)[1], atol=1e-8)
    nudge = 1e-6 * np.array([[1, 2], [2, -1]])
    score = (smoothed.u.T @ smoothed.u - smoothed.D.sum(axis=0)) / 2
    assert (score * nudge).sum() == pytest.approx(
        dense(Sigma + nudge)[0] - dense(Sigma)[0], rel=1e-3
    )


@pytest.mark.slow
def test_known_parameters_are_recovered(data):
    """From 150 synthetic years, of which only rates and shares are seen at month-ends."""
    calm = {"widening": 1.0, "surges_a_century": 0.0, "slumps_a_century": 0.0}
    calm |= {group: [0.0, 1.0] for group in ("markets", "policy", "rates", "activity", "prices")}
    truth = {"short_pull": 0.7, "short_on_bend": 3.0, "bend_pull": 2.5, "house_cycle_pull": 0.9}
    volatilities = {"ASX200": 0.22, "AUD": 0.12, "long": 0.006, "short": 0.008, "house_cycle": 0.06}
    means = {"inflation": 0.04, "real_rate": 0.03, "growth": 0.01}
    settings = Economy.model_validate(
        {
            "floor": -0.1,
            "tails": calm,
            "dynamics": {name: [getattr(Economy().dynamics, name)[0], 2.0] for name in truth},
            "means": {name: [0.02, 0.05] for name in means},
        }
    )
    history = observe(data, settings)
    core = estimate(history, settings, rounds=1)
    scale = np.array(
        [volatilities.get(n, prior) / prior if prior else 1 for n, (prior, _) in SHOCKS.items()]
    )
    state = core.state.copy()
    state[STATES.index("house_trend")] = 0
    for name, value in means.items():
        state[STATES.index(f"mean_{name}")] = value
    core = replace(
        core,
        coefficients=core.coefficients | truth | {"house_valuation": 0.0},
        Sigma=prior_covariance(settings) * np.outer(scale, scale),
        recent_volatility=np.ones(len(SHOCKS)),
        state=state,
        state_covariance=0 * core.state_covariance,
    )
    world = real_world(core, settings, history).model_copy(update={"fading": 0.0})
    tau = [0.25, 2.0, 10.0]
    names = [*(f"maturity_{4 * t:g}qtrs" for t in tau), *INDICES, "rental_yield"]
    path = simulate(
        Request(LATEST.model_copy(update={"real_world": world}), Plan(151, "month", names), 1, 3)
    )[2]
    ends = pd.DataFrame(path[:, 0].T, pd.period_range("1800-01", periods=12 * 151, freq="M"), names)
    ends["zcp3m_yield"], ends["zcp10y_spread"] = ends[names[0]], ends[names[2]] - ends[names[0]]
    quarterly = ((ends + ends.shift()) / 2).groupby(ends.index.asfreq("Q")).mean()
    ends[["CPI", "GDP", "AUD", "home_index", "rental_yield"]] = np.nan
    dataset = data.dataset.model_copy(
        update={
            "curve": data.dataset.curve.model_copy(update={"maturities": tau}),
            "series": {
                name: series for name, series in data.dataset.series.items() if name in ends
            },
        }
    )
    synthetic = replace(data, dataset=dataset, quarterly=quarterly[4:], month_ends=ends[12:])
    fitted = fit.fit_core(synthetic, settings)[0].parameters
    known = truth | {f"volatility[{name}]": value for name, value in volatilities.items()}
    for name, value in (known | {f"mean[{name}]": value for name, value in means.items()}).items():
        parameter = fitted[name]
        allowed = 0.25 * value if parameter.error_understated else 3.5 * parameter.standard_error
        assert abs(parameter.value - value) < allowed, name
        assert parameter.standard_error < 0.3 * value, name


@pytest.mark.slow
def test_a_crash_and_a_surge_are_dated_and_kept_out_of_the_ordinary_volatility(data):
    settings = Economy()
    calm, struck = observe(data, settings), observe(data, settings)
    struck.observed["ASX200"][40, 1:] -= 0.35
    struck.observed["ASX200"][41:] -= 0.35
    years = (np.arange(len(calm.observed["CPI"])) - 79.5).clip(0) / 4
    struck.observed["CPI"] += 0.08 * (1 - np.exp(-years))[:, None]
    before, after = (estimate(history, settings, 5) for history in (calm, struck))
    blind = estimate(
        struck,
        Economy.model_validate({"tails": {"surges_a_century": 0.0, "slumps_a_century": 0.0}}),
        5,
    )
    for sign, shock, month in ((1, "ASX200", 121), (0, "inflation_cycle", 240)):
        near = slice(month - 4, month + 4)
        assert (
            before.start_chances[near, sign].sum()
            < 0.2
            < 0.8
            < after.start_chances[near, sign].sum()
        )
        i = list(SHOCKS).index(shock)
        usual, aware, unaware = (core.Sigma[i, i] ** 0.5 for core in (before, after, blind))
        assert abs(aware - usual) < (unaware - usual) / 2


@pytest.mark.slow
def test_roles_negative_rates_and_missing_series(data):
    def refit(**changes):
        return fit.run(replace(data, **changes), SETTINGS)[0]

    usual = refit().fits["economy"].model
    labels = {variable.name: variable.label for variable in usual.variables}
    assert "wages" not in labels
    assert labels["shares"].endswith("(assumption)")

    series = {
        name.replace("GDP", "output"): declared for name, declared in data.dataset.series.items()
    }
    tables = {
        name: getattr(data, name).rename(columns={"GDP": "output"})
        for name in ("quarterly", "month_ends")
    }
    dataset = data.dataset.model_copy(update={"series": series})
    assert "GDP; name them under `roles`" in refit(dataset=dataset, **tables).skipped["economy"]
    dataset = dataset.model_copy(update={"roles": {"GDP": "output"}})
    renamed = refit(dataset=dataset, **tables).fits["economy"].model
    np.testing.assert_allclose(renamed.real_world.cholesky, usual.real_world.cholesky, atol=1e-12)

    rates = ["zcp3m_yield", "mortgage_rate", *data.dataset.maturities()]
    lower = {name: getattr(data, name).copy() for name in ("quarterly", "month_ends")}
    for table in lower.values():
        table[rates] -= 0.03
    model = refit(**lower).fits["economy"].model
    assert "floor is lowered" in model.verdict.reasons[0]
    start = model.process(Plan(1, "year")).start["maturity_1qtrs"]
    assert start == pytest.approx(usual.curve_yields[0] - 0.03)


@pytest.mark.slow
def test_a_derived_series_is_timed_as_its_parts_are(data):
    def described(rents, houses):
        declared = data.dataset.series
        series = declared | {
            "rents": declared["CPI"].model_copy(update={"average": rents}),
            "home_index": declared["home_index"].model_copy(update={"average": houses}),
            "rental_yield": declared["rental_yield"].model_copy(
                update={"sources": [], "ratio": ["rents", "home_index"]}
            ),
        }
        dataset = data.dataset.model_copy(update={"series": series})
        return replace(
            data, dataset=dataset, month_ends=data.month_ends.assign(rental_yield=np.nan)
        )

    for average, column in (("mean", QUARTER_MEAN_COLUMN), ("last", QUARTER_END_COLUMN)):
        seen = observe(described(average, average), Economy()).observed["rental_yield"]
        assert np.flatnonzero(np.isfinite(seen[-1])).tolist() == [column]
    verdict = fit.fit_core(described("mean", "last"), Economy())[0].verdict
    assert "mixed in rental_yield" in " ".join(verdict.reasons)


@pytest.mark.slow
def test_an_estimated_start_is_warned_of(data):
    tables = {name: getattr(data, name).copy() for name in ("quarterly", "month_ends")}
    for table in tables.values():
        table.loc[table.index[-9:], ["mortgage_rate", *data.dataset.maturities()]] = np.nan
    said = " ".join(fit.fit_core(replace(data, **tables), Economy())[0].verdict.reasons)
    assert "its own estimate of mortgage_rate," in said
    assert f"no curve on {data.panel.last_day}" in said


def test_risk_neutral_rates_on_a_bound_are_warned_of():
    neutral = LATEST.risk_neutral
    assert not neutral_warnings(neutral)
    on_bound = neutral.rates.model_copy(update={"b": 3})
    assert neutral_warnings(neutral.model_copy(update={"rates": on_bound}))


@pytest.mark.parametrize(
    "settings",
    [
        {"tails": {"slump": {"ASX200": -20.0}}},
        {"tails": {"surge": {"long": 0.75}}},
        {"trends": {"inflation_trend": 0.3}},
    ],
)
def test_settings_in_per_cent_are_refused(settings):
    with pytest.raises(ValueError, match="should be"):
        Economy.model_validate(settings)


def test_params_yaml_holds_the_defaults():
    assert SETTINGS.economy == Economy()


@pytest.mark.parametrize("variance", [-1.0, np.nan])
def test_the_filter_refuses_a_covariance_that_is_none(variance):
    one, calm = np.eye(1), kalman.PastJumps(np.eye(1), np.zeros((6, 1)), np.zeros((6, 1)))
    system, y = kalman.quarterly_system(0.5 * one, one, one), np.array([[1, 2, 3, np.nan]] * 2)
    with pytest.raises(np.linalg.LinAlgError):
        kalman.smooth(y, system, Sigma=variance * one, jumps=calm, first_state=(np.zeros(1), one))


def spoil_rounds(monkeypatch, rounds):
    """Hand the filter a negative covariance in these rounds. Returns those meant for each round."""
    meant = []

    def smooth(y, system, *, Sigma, **others):
        if "slopes" in others:  # a round's second pass
            meant.append(Sigma)
            if len(meant) in rounds:
                Sigma = -Sigma
        return kalman.smooth(y, system, Sigma=Sigma, **others)

    monkeypatch.setattr(posterior, "smooth", smooth)
    return meant


@pytest.mark.slow
def test_a_step_at_which_the_filter_fails_is_halved_and_warned_of(data, monkeypatch):
    meant = spoil_rounds(monkeypatch, {2})
    verdict = fit.fit_core(data, SETTINGS.economy)[0].verdict
    np.testing.assert_allclose(meant[2], (meant[0] + meant[1]) / 2)
    assert verdict.status == "warn"
    assert any("failed in 1 of the search's" in reason for reason in verdict.reasons)


def test_a_search_that_the_filter_stalls_fails(data, monkeypatch):
    spoil_rounds(monkeypatch, range(2, 100))
    verdict = fit.fit_core(data, SETTINGS.economy)[0].verdict
    assert verdict.status == "fail"
    assert "did not finish" in verdict.reasons[0]


def test_a_filter_that_fails_at_the_priors_skips_the_model(data, monkeypatch):
    spoil_rounds(monkeypatch, {1})
    fits, _ = fit.run(data, SETTINGS)
    assert not fits.fits
    assert "not positive definite" in fits.skipped["economy"]
