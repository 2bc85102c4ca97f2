"""Added series that follow another, in a stress: those of `latest`, and random synthetic ones."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import consumer
from ausesg import get_economy_simulation, read_scenarios
from ausesg.generators.calibration.document import assemble, resolve
from ausesg.generators.calibration.vectors import make_vectors
from ausesg.generators.core.bounds import from_log_odds, log_odds
from ausesg.pipeline.data.added import left_out
from ausesg.pipeline.families.economy.satellites.drivers import Drivers
from ausesg.pipeline.families.economy.satellites.fit import fit_satellites
from helpers import SETTINGS, assert_mean, command, described

# One worker takes them all, so that they are fitted once.
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("followers")]
LATEST = resolve("latest")
CORE = LATEST.models["economy"].model_copy(update={"satellites": {}})
CEILING = CORE.real_world.ceiling
NSW, NATIONAL = "unemployment_rate", "unemployment_rate_australia"
STATES = [name for name in LATEST.models["economy"].on_request("real_world") if "home" in name]
RECESSION = {1: 0.07, 2: 0.10}
HOUSE_CRASH = {"home_index": {1: -0.15, 2: -0.15}}
YEARS_2_3_AND_5 = [1, 2, 4]
TOWNS = {f"town_{number}": "home_index" for number in range(5)} | {
    "suburb": "town_0",
    "sector": "ASX200",
}
BORROWED_MONTHS = 120


def simulate(names, years=5, paths=1000, frequency="year", **more):
    return get_economy_simulation(years, paths, frequency, seed=1, variables=names, **more)


def log_falls(names, conditions, **more):
    """(year, variable), of the mean log against no stress. Both have the same random numbers."""
    plain, stressed = simulate(names, **more), simulate(names, conditions=conditions, **more)
    falls = {name: np.log(plain[name] / stressed[name]).mean(axis=1) for name in names}
    return pd.DataFrame(falls).iloc[YEARS_2_3_AND_5]


def satellite(model, name):
    return {satellite.name: satellite for satellite in model.satellites["real_world"]}[name]


# The calibration `latest`


@pytest.mark.parametrize(
    ("conditions", "least", "most"), [({NSW: RECESSION}, 0.9, 1.05), (HOUSE_CRASH, 0.4, 1.01)]
)
def test_every_state_falls_about_as_far_as_nsw_or_somewhat_less(conditions, least, most):
    falls = log_falls(["home_index", *STATES], conditions)
    assert falls["home_index"].min() > 0.1
    shares_of_nsw = falls[STATES].div(falls["home_index"], axis=0)
    assert least < shares_of_nsw.min(axis=None)
    assert shares_of_nsw.max(axis=None) < most


@pytest.mark.parametrize("rates", [RECESSION, {1: 0.055}])
def test_a_condition_on_national_unemployment_does_what_one_on_nsw_does(rates):
    names = ["GDP", "home_index", "shares", NSW, NATIONAL]
    national, nsw = (log_falls(names, {name: rates}) for name in (NATIONAL, NSW))
    assert (nsw[["GDP", "home_index", "shares"]] > 0.005).all(axis=None)
    np.testing.assert_allclose(national, nsw, rtol=0.15, atol=0.005)
    np.testing.assert_allclose(nsw[NATIONAL], nsw[NSW], rtol=0.1)


def test_national_unemployment_comes_on_request_and_tracks_nsw_as_it_has():
    """From 1993 to 2025 their gap had a mean of 0.26 points and a deviation of 0.42."""
    assert NATIONAL not in get_economy_simulation(1, 1)
    paths = simulate([NSW, NATIONAL], 20, frequency="month")
    gap = (paths[NATIONAL] - paths[NSW]).iloc[-1]
    assert gap.mean() == pytest.approx(0.0026, abs=0.001)
    assert gap.std() == pytest.approx(0.0042, rel=0.2)
    national, nsw = (np.diff(paths[name], axis=0).std() for name in (NATIONAL, NSW))
    assert national / nsw == pytest.approx(0.6, abs=0.1)


@pytest.mark.parametrize("level", [0.002, 0.24])
def test_national_unemployment_keeps_inside_its_bounds(level):
    rates = simulate([NATIONAL], 2, frequency="month", market={"levels": {NSW: level}})[NATIONAL]
    assert 0 < rates.min(axis=None) < rates.max(axis=None) < CEILING


def test_national_unemployment_follows_a_level_for_nsw_but_not_the_reverse():
    def started(**levels):
        paths = simulate([NSW, NATIONAL], 1, 1, market={"levels": levels})
        return paths.start[[NSW, NATIONAL]].tolist(), "Give a level for that" in str(paths.notes)

    (usual, _), _ = started()
    assert started(**{NSW: 0.06}) == (pytest.approx([0.06, 0.06], abs=0.002), False)
    assert started(**{NATIONAL: 0.06}) == (pytest.approx([usual, 0.06]), True)
    assert started(**{NSW: 0.05, NATIONAL: 0.06}) == (pytest.approx([0.05, 0.06]), False)


def test_national_unemployment_takes_a_view_and_follows_one_on_nsw():
    both = simulate([NSW, NATIONAL], 12, views={NSW: 0.04, NATIONAL: 0.045})
    assert_mean(both[NSW].iloc[-1].to_numpy(), 0.04)
    assert_mean(both[NATIONAL].iloc[-1].to_numpy(), 0.045)
    followed = simulate([NATIONAL], 12, views={NSW: 0.04})[NATIONAL]
    assert 0.04 < followed.iloc[-1].mean() < 0.046


def test_a_scenario_file_holds_national_unemployment_and_passes_its_check(tmp_path):
    stress, out = tmp_path / "stress.yaml", tmp_path / "paths.parquet"
    stress.write_text(f"{NATIONAL}: {RECESSION}")
    options = "--years", 3, "--paths", 500, "--frequency", "year", "--seed", 1, "--out", out
    asked = "--variables", f"{NSW},{NATIONAL}", "--conditions", stress
    assert command("simulate", "economy", *options, *asked) == 0
    assert_mean(read_scenarios(out)[NATIONAL].to_numpy()[:2].T, list(RECESSION.values()))
    assert command("check", out) == 0


# Synthetic followers


@pytest.fixture(scope="module")
def added(data):
    """Each town's gap has random loadings on its base and on shares, and a random lag.

    The country's figures fill in for the region's unemployment in its last years.
    """
    rng = np.random.default_rng(5)
    months = data.month_ends.copy()
    count = len(months)
    share_moves = 0.004 + 0.04 * rng.standard_normal(count)
    months["ASX200"] = np.exp(share_moves.cumsum())
    house_moves = lfilter([0.01], [1, -0.7], rng.standard_normal(count))
    months["home_index"] = np.exp(house_moves.cumsum())
    for name, base in TOWNS.items():
        on_base, on_shares, lag = rng.uniform([-0.7, -0.3, 0], [0.3, 0.3, 0.9])
        news = on_shares * share_moves + rng.uniform(0.005, 0.03) * rng.standard_normal(count)
        moves = on_base * np.log(months[base]).diff().fillna(0)
        moves += lfilter([1 - lag], [1, -lag], news)
        months[name] = months[base] * np.exp(lfilter([1], [1, -0.99], moves))

    region = log_odds(0.06, CEILING) + lfilter([0.06], [1, -0.98], rng.standard_normal(count))
    gap = 0.2 + lfilter([0.03], [1, -0.9], rng.standard_normal(count))
    months["country"] = from_log_odds(region + gap, CEILING)
    months["youth"] = from_log_odds(region + gap + 1.5, 0.6)
    is_borrowed = np.arange(count) >= count - BORROWED_MONTHS
    months[NSW] = months["country"].where(is_borrowed, from_log_odds(region, CEILING))

    rate = {"unit": "decimal", "bound": "positive", "economy": {"follows": NSW}}
    of_country = {"file": "country", "series": "x"}
    nsw = data.dataset.series[NSW].model_dump(exclude_defaults=True)
    dataset = described(
        data.dataset,
        **{name: {"economy": {"follows": base}} for name, base in TOWNS.items()},
        **{NSW: nsw | {"sources": [*nsw["sources"], of_country], "economy": False}},
        country=rate | {"sources": [of_country]},
        youth=rate,
    )
    positions = data.source_positions.assign(**{NSW: 1.0 * is_borrowed})
    return replace(data, dataset=dataset, month_ends=months, source_positions=positions)


@pytest.fixture(scope="module")
def model(added):
    return fit_satellites(CORE, added, SETTINGS.economy)


@pytest.fixture(scope="module")
def calibration(model):
    return assemble(LATEST.provenance, {"economy": model})


def test_a_recession_leaves_every_gap_alone(model):
    drivers = Drivers(CORE)
    drivers.add(model, TOWNS)
    for name, base in TOWNS.items():
        follower, followed = (drivers.moves_in_recession[each].cumsum() for each in (name, base))
        assert abs(follower - followed).max() < 0.1 * abs(followed).max(), name


def test_followers_fall_with_their_bases_in_a_stress(calibration):
    names = ["home_index", "ASX200", *TOWNS]
    in_recession = log_falls(names, {NSW: RECESSION}, calibration=calibration)
    in_house_crash = log_falls(names, HOUSE_CRASH, calibration=calibration)
    for name, base in TOWNS.items():
        np.testing.assert_allclose(in_recession[name], in_recession[base], rtol=0.1, err_msg=name)
        # Of a crash's ordinary part, they take from 0.3 to about 1.4 times their base's fall.
        assert (in_house_crash[name] / in_house_crash[base]).between(0.3, 1.45).all(), name


def test_each_gap_keeps_its_historys_volatility(calibration, added):
    paths = simulate(["home_index", "ASX200", *TOWNS], 10, 300, "month", calibration=calibration)
    for name, base in TOWNS.items():
        past = np.log(added.month_ends[name] / added.month_ends[base])
        future = np.log(paths[name] / paths[base])
        # A yearly figure from 27 years has a standard error of 11%, and the fit moves it by half.
        for span, tolerance in ((1, 0.05), (12, 0.11)):
            deviation = future.diff(span).iloc[span:].to_numpy().std()
            assert deviation == pytest.approx(past.diff(span).std(), rel=tolerance), name


def test_borrowed_months_are_left_out_of_a_gap_but_give_its_start(calibration, added):
    paths = simulate([NSW, "country"], 20, calibration=calibration)
    assert paths.start["country"] == pytest.approx(added.month_ends["country"].iloc[-1])
    gap = log_odds(paths["country"], CEILING) - log_odds(paths[NSW], CEILING)
    months = len(added.month_ends) - BORROWED_MONTHS
    error_of_past_mean = 0.03 / (1 - 0.9) / months**0.5
    assert gap.iloc[-1].mean() == pytest.approx(0.2, abs=2 * error_of_past_mean)


def test_a_gap_with_too_few_months_of_its_own_is_left_out(added):
    positions = added.source_positions.copy()
    positions.loc[positions.index[36:], NSW] = 1
    assert "country" not in left_out(added)
    assert "the same figures" in left_out(replace(added, source_positions=positions))["country"]


def test_a_rate_far_above_unemployment_gets_a_higher_ceiling(model, added):
    assert satellite(model, "country").ceiling == CEILING
    assert satellite(model, "youth").ceiling == pytest.approx(1.5 * added.month_ends["youth"].max())


def test_a_port_reproduces_the_followers(calibration):
    vectors = make_vectors(calibration)
    assert any("country" in case["paths"] for case in vectors["cases"])
    assert consumer.check(calibration.model_dump(mode="json"), vectors) == {"economy"}
