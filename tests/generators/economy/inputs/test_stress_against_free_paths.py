"""The model's own free paths judge a stress: its odds, and the variables that it fills in."""

import re

import numpy as np
import pytest

from ausesg import get_economy_simulation
from ausesg.generators.calibration.document import resolve
from ausesg.generators.core.model import Plan
from ausesg.generators.scenarios.engine import map_paths
from ausesg.generators.scenarios.request import Request

pytestmark = [
    pytest.mark.slow,
    pytest.mark.xdist_group("free paths"),  # one worker takes them all, and draws the paths once
    pytest.mark.filterwarnings("ignore::UserWarning"),
]

RATES = [
    *("maturity_1qtrs", "maturity_40qtrs", "real_yield", "mortgage_rate", "rental_yield"),
    *("unemployment_rate", "unemployment_rate_australia", "spread_A", "spread_BBB"),
]
INDICES = [
    *("CPI", "wages", "GDP", "home_index", "home_index_wa", "AUD", "shares", "world_shares"),
    *("bonds", "corporate_bonds_BBB"),
]
NAMES = RATES + INDICES
PERIODS = {1: (0, 4), 2: (4, 8), "2026Q2": (1, 2), "2027Q1": (4, 5)}  # between these quarter-ends
FREE_PATH_COUNT = 500_000


def outcomes(levels):
    """(path, period, variable), from levels (variable, path, 1 + quarter)."""
    by_period = []
    for first, last in PERIODS.values():
        at_end = levels[..., last].copy()
        at_end[len(RATES) :] = at_end[len(RATES) :] / levels[len(RATES) :, :, first] - 1
        by_period.append(at_end.T)
    return np.stack(by_period, axis=1).astype(np.float32)


@pytest.fixture(scope="module")
def free():
    model = resolve("latest").models["economy"]
    request = Request(model, Plan(2, "quarter", NAMES), FREE_PATH_COUNT, seed=77)
    start = np.array([request.process().start[name] for name in NAMES])
    return map_paths(
        request, lambda block: outcomes(np.insert(block, [0], start[:, None, None], 2))
    )


def stressed(conditions, **options):
    paths = get_economy_simulation(
        2, 3000, "quarter", seed=1, variables=NAMES, conditions=conditions, **options
    )
    levels = [np.insert(paths[name].to_numpy().T, 0, paths.start[name], 1) for name in NAMES]
    return outcomes(np.array(levels)), paths.notes


def odds_in(text):
    return [float(odds.replace(",", "")) for odds in re.findall(r"1 in ([\d,]*\d)", text)]


@pytest.mark.parametrize("seed", range(48))
def test_any_condition_has_the_odds_and_the_company_of_its_tail(seed, free):
    """A third of the cases are at the limit of 1 in 2,500, and every fourth is exact."""
    rng = np.random.default_rng(seed)
    column, period = rng.integers(len(NAMES)), rng.integers(len(PERIODS))
    odds = 2500 if seed % 3 == 0 else np.exp(rng.uniform(np.log(10), np.log(2500)))
    side = rng.choice([-1, 1])
    of_period = free[:, period]
    level = float(side * np.quantile(side * of_period[:, column], 1 - 1 / odds))
    tail = of_period[side * of_period[:, column] >= side * level]

    conditions = {NAMES[column]: {list(PERIODS)[period]: level}}
    held, notes = stressed(conditions, exact=seed % 4 == 0)
    (stated,) = odds_in(notes[0])
    assert odds / 2 < stated < 2 * odds, conditions

    # The tail's own mean lies beyond the condition, and takes closely related variables with it.
    # So the closer judge is the wider tail whose mean is the condition.
    in_order = of_period[np.argsort(-side * of_period[:, column])]
    running_means = in_order[:, column].cumsum(dtype=float) / np.arange(1, len(in_order) + 1)
    tail_with_that_mean = in_order[side * running_means >= side * level]
    for judge, most_deviations in ((tail_with_that_mean, 0.75), (tail, 1.5)):
        deviations = np.maximum(judge.std(axis=0), of_period[:50_000].std(axis=0))
        gaps = abs(held[:, period].mean(axis=0) - judge.mean(axis=0)) / deviations
        assert np.delete(gaps, column).max() < most_deviations, conditions


def test_a_spread_far_out_in_standard_deviations_is_met_if_free_paths_reach_it(free):
    spreads = free[:, list(PERIODS).index("2026Q2"), NAMES.index("spread_BBB")]
    level = float(np.quantile(spreads, 1 - 1 / 2500))
    assert level > spreads.mean() + 12 * spreads.std()
    _, notes = stressed({"spread_BBB": {"2026Q2": level}})
    assert 1250 < odds_in(notes[0])[0] < 5000


def test_each_variables_worst_year_has_the_odds_of_a_count(free):
    quarters = dict.fromkeys(("2026Q1", "2026Q2", "2026Q3", "2026Q4"), -0.008)
    conditions = {
        "GDP": quarters | {"2027Q1": 0.01},
        "unemployment_rate": {1: 0.06, 2: 0.11},
        "shares": {1: -0.3, 2: 0.05},
    }
    _, notes = stressed(conditions)
    assert re.findall(r"[:;] ([^,]+), about", notes[1]) == [
        "GDP.2026Q1 to 2026Q4",
        "unemployment_rate.2",
        "shares.1",
    ]
    shares_of_paths = [
        np.mean(free[:, 0, NAMES.index("GDP")] <= 0.992**4 - 1),
        np.mean(free[:, 1, NAMES.index("unemployment_rate")] >= 0.11),
        np.mean(free[:, 0, NAMES.index("shares")] <= -0.3),
    ]
    assert odds_in(notes[1]) == pytest.approx(1 / np.array(shares_of_paths), rel=0.3)


def test_odds_beyond_the_count_are_given_no_number(free):
    assert free[:, 0, NAMES.index("CPI")].max() < 0.2
    _, notes = stressed({"CPI": {1: 0.2}, "GDP": {1: 0.02}})
    assert "cannot be estimated" in notes[0]
    assert not re.search(r"\d", notes[0])
    assert "CPI.1, too rare to estimate; GDP.1, about 1 in" in notes[1]


def test_an_exact_calm_year_has_the_tails_of_the_calm_free_paths(free):
    """Paths that kept their recessions would have crashes with no rise in unemployment."""
    first_year, shares = free[:, 0], NAMES.index("shares")
    calm = first_year[abs(first_year[:, NAMES.index("unemployment_rate")] - 0.04) < 0.0005]
    held, _ = stressed({"unemployment_rate": {1: 0.04}}, exact=True)
    levels = [0.01, 0.5, 0.99]
    expected = np.quantile(calm[:, shares], levels)
    assert np.quantile(first_year[:, shares], 0.01) < expected[0] - 0.1
    np.testing.assert_allclose(np.quantile(held[:, 0, shares], levels), expected, atol=0.04)
