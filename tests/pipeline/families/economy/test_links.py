"""Links and responses: each is measured as defined, and the model of release 1.1.0 fails them."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

from ausesg import load_calibration
from ausesg.pipeline.families.economy.evidence import response_checks
from ausesg.pipeline.validation.check import Check
from ausesg.pipeline.validation.links import LINK_BANDS, link_checks, link_of
from ausesg.pipeline.validation.series import Series, Track, follow, line_up
from helpers import FORMAT_2, SETTINGS

BANDS = SETTINGS.validation


def test_each_link_has_its_closed_form_in_a_normal_economy():
    """Unemployment is a random walk. GDP and houses fall as it rises, and shares a year sooner."""
    u, g, h, s, p = np.random.default_rng(0).standard_normal((5, 41, 4000))
    moves = {
        "unemployment_rate": 0.01 * u[:-1],
        "GDP": 0.02 - 0.012 * u[:-1] + 0.016 * g[1:],
        "home_index": 0.025 - 0.06 * u[:-1] + 0.08 * h[1:],
        "shares": 0.025 - 0.06 * u[1:] + 0.191 * s[1:],
        "CPI": 0.025 + 0.015 * p[1:],
    }
    for name in ("home_index", "shares"):
        moves[name] += moves["CPI"] - 0.025
    tracks = []
    for name, move in moves.items():
        series = Series(name, name, (name,), name != "unemployment_rate")
        yearly = np.exp(move.cumsum(axis=0)) if series.is_index else move.cumsum(axis=0)
        tracks.append(Track(series, None, None, None, yearly))
    figures = {
        link.setting: c.figure
        for link, c in zip(LINK_BANDS, link_checks(tracks, BANDS.links), strict=True)
    }

    def beyond(x):  # the mean of a standard normal above x
        return norm.pdf(x) / norm.sf(x)

    expected = {
        "houses_with_unemployment": -0.6,
        "unemployment_on_growth": -0.01 * 0.012 / 0.02**2,
        "shares_before_unemployment": -0.3,
        "recessions": norm.sf(3**0.5),
        "houses_in_recessions": -0.06 * 3**0.5 * beyond(3**0.5),
        "unemployment_in_house_falls": 0.6 * 0.01 * 3**0.5 * beyond(-np.log(0.8) / 0.1 / 3**0.5),
        "share_crashes": norm.cdf(np.log(0.7) / 0.2),
        "falling_gdp": norm.cdf(-1),
        "falling_prices": norm.cdf(-0.025 / 0.015),
        "late_growth": 0.02,
    }
    assert {name: figures[name] for name in expected} == pytest.approx(expected, rel=0.05)
    unemployment_and_houses = multivariate_normal(cov=[[1, 0.6], [0.6, 1]])  # rise, and fall
    both_far = unemployment_and_houses.cdf(np.array([-0.05 / 0.01, np.log(0.75) / 0.1]) / 3**0.5)
    assert figures["deep_recessions"] == pytest.approx(both_far, rel=0.3)
    assert figures["shares_in_high_inflation"] == pytest.approx(0, abs=0.01)
    assert figures["inflation_skewness"] == pytest.approx(0, abs=0.03)


def test_a_links_history_is_found_though_share_prices_stand_in_for_shares():
    for link in LINK_BANDS:
        assert link_of(link.check, link.roles[0].replace("shares", "ASX200")) is link


@pytest.mark.slow
def test_latest_responds_within_every_band():
    model = load_calibration("latest").models["economy"]
    checks = [item for item in response_checks.checks(model, BANDS) if isinstance(item, Check)]
    assert [check.status for check in checks] == ["pass"] * 11


@pytest.mark.slow
def test_the_model_of_format_2_fails(data):
    model = load_calibration(FORMAT_2 / "calibration.json").models["economy"]
    links = link_checks(follow(model, line_up(model, data), 1000, 1), BANDS.links)
    assert sum(check.status == "fail" for check in links) >= 9
    checks = [item for item in response_checks.checks(model, BANDS) if isinstance(item, Check)]
    assert sum(check.status == "fail" for check in checks) >= 8
