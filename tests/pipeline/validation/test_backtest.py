"""The backtest's scores, and that it never looks ahead."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import scoringrules

from ausesg.pipeline.assembly.forecasters import FORECASTERS
from ausesg.pipeline.validation.backtest import FORECAST_COLUMNS, crps, forecasts, score_origins
from ausesg.pipeline.validation.scores import record_checks, score_tables, summarise
from helpers import SETTINGS

ORIGIN = pd.Period("2009Q4")


def test_crps_matches_scoringrules_and_the_normal_closed_form():
    ensemble = np.random.default_rng(0).standard_normal((3, 100_000))
    actual = np.array([-2, 0, 0.7])
    theirs = scoringrules.crps_ensemble(actual, ensemble, estimator="pwm", backend="numpy")
    np.testing.assert_allclose(crps(ensemble, actual), theirs)
    exact = scoringrules.crps_normal(actual, 0, 1, backend="numpy")
    np.testing.assert_allclose(crps(ensemble, actual), exact, atol=4 / 100_000**0.5)


def paths(data, settings=SETTINGS, origin=ORIGIN):
    return {(f.target, f.model): f.paths for f in forecasts(FORECASTERS, data, settings, [origin])}


@pytest.mark.slow
def test_later_data_and_todays_views_leave_every_forecast_unchanged(data):
    def spoilt(table):
        later = table.index.asfreq("Q") > ORIGIN
        return table * np.where(later[:, None], np.random.default_rng(0).uniform(1.01, 1.05), 1)

    tables = {n: spoilt(getattr(data, n)) for n in ("curve", "prices", "quarterly", "month_ends")}
    changed = replace(data, panel=replace(data.panel, levels=spoilt(data.panel.levels)), **tables)
    anchored = SETTINGS.anchored.model_copy(update={"views": {"CPI": 0.1}})
    before = paths(data)
    after = paths(changed, SETTINGS.model_copy(update={"anchored": anchored}))
    moved = paths(changed, origin=ORIGIN + 1)
    assert {("series", "anchored"), ("yields", "afns.interest_rate.correlated")} < set(before)
    for key, later in paths(data, origin=ORIGIN + 1).items():
        np.testing.assert_array_equal(before[key], after[key])
        assert not np.allclose(later, moved[key])


@pytest.mark.slow
def test_a_forecast_is_scored_against_the_right_quarter_and_never_against_a_hole(data):
    origin = data.panel.window.index[99]
    curve = data.curve.copy()
    curve.loc[(origin + 1).asfreq("M", "end")] = np.nan
    data = replace(data, curve=curve)
    rows = pd.DataFrame(
        score_origins(FORECASTERS, data, SETTINGS, [origin]), columns=FORECAST_COLUMNS
    )
    errors = rows.set_index(["model", "series", "horizon"])["error"]
    made = paths(data, origin=origin)
    outcome = np.log(data.panel.levels["GDP"][origin + 4])
    assert errors["var", "GDP", 4] == pytest.approx(
        np.log(made["series", "var"][4, :, 3]).mean() - outcome
    )
    assert errors["random_walk", "maturity_20qtrs", 4] == pytest.approx(
        made["yields", "random_walk"][2, :, 3].mean() - curve[5.0][(origin + 4).asfreq("M", "end")]
    )
    horizons = rows.groupby("target")["horizon"].agg(set)
    assert horizons.to_dict() == {"series": {1, 4, 8}, "yields": {4, 8}}


def scored(model, scores, pits=(0.5,), explosive=()):
    return [
        ("series", model, t, "x", 1, score, score, pits[t % len(pits)], t in explosive)
        for t, score in enumerate(scores)
    ]


def test_an_explosive_benchmark_is_shown_and_flatters_nobody_unseen():
    rows = scored("var", [np.inf, 41.0, *[1.0] * 38], explosive=(0, 1))
    rows += scored("random_walk", [1.25] * 40)
    rows += scored("narrow", [100.0, *[1.0] * 39], pits=(0.001, 0.02, 0.5, 0.5))
    backtests = score_tables(pd.DataFrame(rows, columns=FORECAST_COLUMNS), 1)
    var, _, narrow = backtests.targets["series"].overall.itertuples()
    assert (var.explosive, var.overflowed, narrow.overflowed) == (2, 1, 0)
    assert narrow.crps_ratio == pytest.approx(39 / 79)
    assert narrow.crps_ratio_stable == pytest.approx(1)
    assert narrow.crps_to_walk == pytest.approx(139 / 50)
    assert (narrow.coverage_90, narrow.outside_99) == (0.5, 0.25)

    def failed(model):
        checks = record_checks(model, backtests, SETTINGS.validation.track_record)
        return {check.check for check in checks if check.status == "fail"}

    assert failed("var") == {"forecasts that overflowed"}
    assert failed("narrow") == {"outcomes outside the 99% band"}
    assert failed("random_walk") == set()


@pytest.mark.slow
def test_intervals_allow_for_overlap():
    def width(horizon):
        overlapping = np.convolve(
            np.random.default_rng(0).standard_normal(2019), np.ones(20) / 200, "valid"
        )
        rows = scored("random_walk", np.ones(2000))
        rows += scored("new", 0.5 + overlapping, pits=(0, 0.25, 0.5, 0.75))
        table = pd.DataFrame(rows, columns=FORECAST_COLUMNS).assign(horizon=horizon)
        table["error"] = np.where(table["model"] == "new", 0.5, 1)
        new = summarise(table, "random_walk", [], 1).iloc[1]
        assert new["crps_ratio"] == pytest.approx(0.5 + overlapping.mean())
        assert (new["rmse_ratio"], new["coverage_90"]) == pytest.approx((0.5, 0.75))
        return new["crps_ratio_high"] - new["crps_ratio_low"]

    assert width(20) == pytest.approx(2 * 1.645 * 0.1 / 2000**0.5, rel=0.35)
    assert width(20) > 1.5 * width(1)
