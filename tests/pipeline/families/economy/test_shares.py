"""Shares' bear markets, long run and expected returns, and the bands for how they move."""

import numpy as np
import pytest
from scipy.stats import norm

from ausesg import get_economy_simulation, load_calibration
from ausesg.generators.economy.real_world.state import OPENING_STEPS
from ausesg.pipeline.families.economy import fit
from ausesg.pipeline.families.economy.evidence import move_checks, response_checks
from ausesg.pipeline.families.economy.evidence.share_returns import TOTAL, VALUATION, share_returns
from ausesg.pipeline.settings.economy import Economy
from ausesg.pipeline.validation.check import Check
from ausesg.pipeline.validation.links import link_checks
from ausesg.pipeline.validation.series import follow, line_up
from helpers import FORMAT_3, SETTINGS

BANDS = SETTINGS.validation
LATEST = load_calibration("latest").models["economy"]
RELEASE_1_2_0 = load_calibration(FORMAT_3 / "calibration.json").models["economy"]


def test_each_move_has_its_closed_form_in_a_random_walk(monkeypatch):
    rng = np.random.default_rng(0)

    def walk(drift, deviation):
        moves = rng.normal(drift, deviation, (4000, 12 * move_checks.MOVE_CHECK_YEARS))
        return np.insert(moves.cumsum(axis=1), 0, 0, axis=1)

    shares = walk(0, 0.1)
    logs = {
        "ASX200": shares,
        "shares": shares,
        "world_shares_hedged": shares + walk(0.001, 0),
        "cash": walk(0, 0),
        "CPI": walk(0.002, 0.05),
        "wages": walk(0.002, 0.004),
    }
    monkeypatch.setattr(move_checks, "_log_growth", lambda *_: logs)
    crashes, sudden, momentum, risk, world_risk, premium, wages = (
        check.figure for check in move_checks.checks(LATEST, BANDS.moves, 4000, 1)
    )
    assert crashes == pytest.approx(1200 * norm.cdf(np.log(0.8) / 0.1), rel=0.04)
    assert momentum == pytest.approx(0, abs=0.015)
    assert [risk, world_risk] == pytest.approx([12**0.5 * np.hypot(0.1, 0.05)] * 2, rel=0.04)
    assert premium == pytest.approx(0.012)
    assert wages == pytest.approx(norm.cdf(-(3**0.5) / 2), rel=0.02)
    years = rng.normal(0, 0.1, (200_000, 12))  # drawn apart, and counted a year at a time
    bear_markets = years[years.sum(axis=1) <= np.log(0.7)]
    assert sudden == pytest.approx(np.mean(bear_markets.min(axis=1) <= np.log(0.8)), abs=0.015)


def test_momentum_is_found_where_each_month_repeats_some_of_the_last():
    """With an autocorrelation of rho and no drift, the rule earns rho / sqrt(2 pi) a month, with a
    variance of a half less the square of that."""
    rho, rng = 0.2, np.random.default_rng(0)
    moves = rng.standard_normal((2000, 241))
    for month in range(1, 241):
        moves[:, month] = rho * moves[:, month - 1] + (1 - rho**2) ** 0.5 * moves[:, month]
    logs = {"shares": moves.cumsum(axis=1), "cash": 0 * moves}
    mean = rho / (2 * np.pi) ** 0.5
    expected = 12**0.5 * mean / (0.5 - mean**2) ** 0.5
    assert move_checks._gain_from_momentum(logs, 1) == pytest.approx(expected, abs=0.02)


def failures(model, data):
    """The subject and the first words of each link, move and response that fails."""
    checks = [
        *link_checks(follow(model, line_up(model, data), 4000, BANDS.seed), BANDS.links),
        *move_checks.checks(model, BANDS.moves, BANDS.paths, BANDS.seed),
        *(item for item in response_checks.checks(model, BANDS) if isinstance(item, Check)),
    ]
    return [f"{check.series}: {check.check[:18]}" for check in checks if check.status != "pass"]


@pytest.mark.slow
def test_latest_meets_the_bands_that_release_1_2_0_fails(data):
    assert failures(LATEST, data) == []
    assert failures(RELEASE_1_2_0, data) == [
        "unemployment_rate: three-year spans w",
        "shares: real return while ",
        "ASX200: months with a fall",
        "ASX200: twelve-month falls",
        "world_shares_hedged: real return's stan",
        "wages: quarters with a fa",
        "shares: response to inflat",
    ]


def test_a_recessions_loss_on_shares_unfolds_over_months_in_proportion_to_its_depth():
    world = LATEST.real_world
    z = np.zeros((world.normals, OPENING_STEPS + 12, 6))
    z[-1, OPENING_STEPS, 1:] = world.jumps.certain_normals[1:]  # the first path stays calm
    logs = next(world.run(z))
    for market in ("ASX200", "world_shares_hedged"):
        loss = logs[market][:, :1] - logs[market][:, 1:]  # (1 + month, depth)
        for_each_unit = loss / SETTINGS.economy.tails.slump_depths
        np.testing.assert_allclose(for_each_unit, for_each_unit[:, [0] * 5], atol=1e-12)
        at_once, by_half_a_year, by_a_year = for_each_unit[[1, 7, 12], 0]
        assert at_once == pytest.approx(0.12, abs=0.002)
        assert 0.8 * by_a_year < by_half_a_year < by_a_year
        assert by_a_year == pytest.approx(0.12 + 0.22 / 0.8, rel=0.1)


@pytest.mark.slow
def test_the_two_markets_have_a_like_long_run_if_their_figures_are_stated_alike():
    stated = {"return": 0.08, "volatility": 0.16}
    names = ["shares", "world_shares_hedged"]
    paths = get_economy_simulation(
        40, 4000, "year", seed=1, assets=dict.fromkeys(names, stated), variables=names
    )
    ours, theirs = (paths[name].iloc[-1].quantile(0.05) for name in names)
    assert theirs == pytest.approx(ours, rel=0.25)


@pytest.mark.slow
@pytest.mark.parametrize("model", [LATEST, RELEASE_1_2_0])
def test_the_reports_expected_returns_are_those_of_the_paths(model):
    parts = share_returns(model)
    logs = move_checks._log_growth(model, 4000, seed=1)
    on_paths = [logs[name][:, 120].mean() / 10 for name in ("shares", "world_shares_hedged")]
    np.testing.assert_allclose(parts.loc[TOTAL], on_paths, atol=0.0025)
    np.testing.assert_allclose(parts.drop(TOTAL).sum(), parts.loc[TOTAL])


def test_valuation_is_shown_where_it_once_set_returns():
    """A gap of 0.197 closes at 0.08 a year."""
    closed = 0.197 * (1 - np.exp(-0.08 * 10))
    shown = share_returns(RELEASE_1_2_0).loc[VALUATION].tolist()
    assert shown == pytest.approx([-closed / 10, 0], abs=1e-4)


@pytest.mark.slow
def test_expected_returns_do_not_swing_with_the_pull_to_the_trend_line(data):
    returns = []
    for pull in (0.02, 0.08):
        model, _ = fit.fit_core(data, Economy(dynamics={"share_valuation": [pull, 0]}))
        parts = share_returns(model)
        assert (parts.loc[VALUATION] == 0).all()
        returns.append(parts.loc[TOTAL])
    np.testing.assert_allclose(*returns, atol=0.002)
