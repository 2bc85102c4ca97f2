"""The backtest's scores, and that it never looks ahead."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import scoringrules

from ausesg.validation.backtest import COLUMNS, crps, forecast, score_origin
from ausesg.validation.curve_backtest import curve_backtest
from ausesg.validation.scores import summarise
from helpers import SETTINGS


def test_crps_matches_scoringrules_and_the_normal_closed_form():
    ensemble, actual = (
        np.random.default_rng(0).standard_normal((3, 100_000)),
        np.array([-2, 0, 0.7]),
    )
    theirs = scoringrules.crps_ensemble(actual, ensemble, estimator="pwm", backend="numpy")
    np.testing.assert_allclose(crps(ensemble, actual), theirs)
    exact = scoringrules.crps_normal(actual, 0, 1, backend="numpy")
    np.testing.assert_allclose(crps(ensemble, actual), exact, atol=4 / 100_000**0.5)


def test_later_data_and_todays_views_leave_a_forecast_unchanged(panel):
    levels = panel.levels.copy()
    levels.iloc[61:] *= np.random.default_rng(0).uniform(1.01, 1.05, levels.iloc[61:].shape)
    changed = replace(panel, levels=levels)
    anchored = SETTINGS.anchored.model_copy(update={"views": {"CPI": 0.1}})
    before = forecast(panel, SETTINGS, 60)
    after = forecast(changed, SETTINGS.model_copy(update={"anchored": anchored}), 60)
    moved = forecast(changed, SETTINGS, 61)
    assert list(before) == ["var", "cascade", "anchored", "random_walk"]
    for model, paths in forecast(panel, SETTINGS, 61).items():
        np.testing.assert_array_equal(before[model], after[model])
        assert not np.allclose(paths, moved[model])


def test_a_forecast_is_scored_against_the_right_quarter(panel):
    rows = pd.DataFrame(score_origin(panel, SETTINGS, 100), columns=COLUMNS)
    row = rows.query("model == 'var' and series == 'GDP' and horizon == 4").iloc[0]
    predicted = np.log(forecast(panel, SETTINGS, 100)["var"][4, :, 3]).mean()
    outcome = np.log(panel.levels["GDP"][pd.Period(row["origin"]) + 4])
    assert row["error"] == pytest.approx(predicted - outcome)
    assert set(rows["horizon"]) == {1, 4, 8}


def test_later_yields_leave_an_afns_forecast_unchanged(data):
    curve = data.curve
    changed, origins = curve.copy(), pd.period_range("2009Q3", "2009Q4", freq="Q")
    changed.loc["2010-01":] += 0.01
    before, after = (
        curve_backtest(data, origins, "common", SETTINGS.backtest).query("origin == '2009Q4'")
        for data in (curve, changed)
    )
    assert before["model"].nunique() == 3
    np.testing.assert_allclose(before["error"] - after["error"], 0.01, atol=1e-14)


def test_intervals_allow_for_overlap():
    def width(horizon):
        overlapping = np.convolve(
            np.random.default_rng(0).standard_normal(2019), np.ones(20) / 200, "valid"
        )
        rows = [("old", t, "x", horizon, 1.0, 1.0, 0.5) for t in range(2000)]
        rows += [
            ("new", t, "x", horizon, 0.5 + e, 0.5, t % 4 / 4) for t, e in enumerate(overlapping)
        ]
        new = summarise(pd.DataFrame(rows, columns=COLUMNS), "old", [], 1).iloc[1]
        assert new["crps_ratio"] == pytest.approx(0.5 + overlapping.mean())
        assert (new["rmse_ratio"], new["coverage_90"]) == pytest.approx((0.5, 0.75))
        return new["crps_ratio_high"] - new["crps_ratio_low"]

    assert width(20) == pytest.approx(2 * 1.645 * 0.1 / 2000**0.5, rel=0.35)
    assert width(20) > 1.5 * width(1)
