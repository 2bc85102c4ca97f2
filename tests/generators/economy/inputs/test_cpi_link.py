"""A stated correlation with the CPI is met, and leaves an asset's other risks much as they were."""

import numpy as np
import pandas as pd
import pytest

from ausesg import get_economy_simulation
from ausesg.generators.core.model import Plan
from ausesg.generators.economy import pilot
from ausesg.generators.economy.inputs.assets.cpi_link import showing_surprises
from ausesg.generators.economy.inputs.assets.loadings import Solver
from ausesg.generators.economy.inputs.correlations import Pair
from ausesg.generators.economy.real_world.cpi_surprises import CPI_SURPRISES
from helpers import FORMAT_2, FORMAT_3, MODELS, assert_mean

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

CALIBRATIONS = {
    "latest": "latest",
    "paper": "paper",
    "format_2": FORMAT_2 / "calibration.json",
    "format_3": FORMAT_3 / "calibration.json",
}
RECESSION = {"unemployment_rate": {1: 0.07, 2: 0.1}}
LEAST_RISK_RATIO, MOST_RISK_RATIO = 0.75, 1.3
MOST_CHANGE_IN_RECESSION = 0.05  # of the mean log growth over two years
SOLVING_ERROR = 0.015  # of a correlation, or of a volatility over itself, from the pilot's paths


def stated(volatility, **correlation):
    return {"return": 0.06, "volatility": volatility, "correlation": correlation}


def linked(asset, correlation):
    return asset | {"correlation": asset["correlation"] | {"CPI": correlation}}


UNLINKED = {
    "timber": stated(0.18, shares=0.7),
    "roads": stated(0.11, shares=0.5, bonds=0.2),
    "gilts": stated(0.045, bonds=0.7),
    "deposits": stated(0.03),
}
TIMBER = UNLINKED["timber"]


def run(years, paths, assets, **more):
    """By variable, the log returns (year, path)."""
    scenarios = get_economy_simulation(years, paths, "year", seed=1, assets=assets, **more)
    return {
        name: np.diff(np.log(scenarios[name].to_numpy()), axis=0, prepend=np.log(start))
        for name, start in scenarios.start.items()
        if name in more.get("variables", ())
    }


def long_run_risk(returns):
    return returns.sum(axis=0).std() / len(returns) ** 0.5


def assert_figures_are_met(returns, name, asset):
    """Over the first decade, within standard errors across the paths."""

    def standardised(variable):
        decade = returns[variable][:10]
        return (decade - decade.mean()) / decade.std()

    def assert_near(by_path, expected):
        error = by_path.std() / len(by_path) ** 0.5
        assert abs(by_path.mean() - expected) < 4.5 * error + SOLVING_ERROR, name

    x = standardised(name)
    assert_mean(returns[name][:10].mean(axis=0), np.log1p(asset["return"]))
    assert_near((x**2 + 1).mean(axis=0) / 2 * returns[name][:10].std() / asset["volatility"], 1)
    for other, correlation in asset["correlation"].items():
        assert_near((x * standardised(other)).mean(axis=0), correlation)


@pytest.mark.slow
@pytest.mark.parametrize("calibration", CALIBRATIONS)
def test_the_figures_are_met_with_the_same_long_run_risk_and_loss_in_a_recession(calibration):
    assets = UNLINKED | {"mill": stated(0.2, timber=0.8)}
    unlinked_of = {}
    for correlation in (-0.2, 0.3):
        for name, asset in UNLINKED.items():
            assets[f"{name} {correlation}"] = linked(asset, correlation)
        assets[f"mill {correlation}"] = stated(0.2, **{f"timber {correlation}": 0.8})
        unlinked_of |= {f"{name} {correlation}": name for name in (*UNLINKED, "mill")}
    request = {
        "calibration": CALIBRATIONS[calibration],
        "variables": [*assets, "shares", "bonds", "CPI"],
    }
    usual = run(40, 3000, assets, **request)
    stressed = run(2, 2000, assets, conditions=RECESSION, antithetic=True, **request)

    for name, unlinked in unlinked_of.items():
        assert_figures_are_met(usual, name, assets[name])
        ratio = long_run_risk(usual[name]) / long_run_risk(usual[unlinked])
        assert LEAST_RISK_RATIO < ratio < MOST_RISK_RATIO, name
        change = (stressed[name] - stressed[unlinked]).sum(axis=0).mean()
        assert abs(change) < MOST_CHANGE_IN_RECESSION, name


@pytest.mark.slow
def test_a_tables_row_for_inflation_leaves_long_run_risk_as_it_was():
    labels = ["Australian shares", "Timber", "Commodities", "Cash", "Inflation"]
    figures = {
        "Asset": labels,
        "Compound return (%)": [7.5, 7, 4.5, 3.8, 2.5],
        "Volatility (%)": [16, 11, 18, 1.5, 1.4],
    }
    matrix = [
        [1, 0.5, 0.3, 0, -0.1],
        [0.5, 1, 0.3, 0.1, 0.2],
        [0.3, 0.3, 1, 0.1, 0.4],
        [0, 0.1, 0.1, 1, 0.3],
        [-0.1, 0.2, 0.4, 0.3, 1],
    ]
    table = pd.DataFrame(figures).join(pd.DataFrame(matrix, columns=labels))
    names = ["shares", "timber", "commodities"]
    without = run(40, 3000, table.iloc[:-1, :-1], variables=names)
    with_row = run(40, 3000, table, variables=[*names, "CPI", "cash"])
    commodities = stated(0.18, shares=0.3, timber=0.3, cash=0.1, CPI=0.4) | {"return": 0.045}
    assert_figures_are_met(with_row, "commodities", commodities)
    for name in names:
        ratio = long_run_risk(with_row[name]) / long_run_risk(without[name])
        assert LEAST_RISK_RATIO < ratio < MOST_RISK_RATIO, name


@pytest.mark.slow
def test_the_figures_are_met_from_a_market_and_under_a_view_which_is_no_surprise():
    assets = {"timber": TIMBER, "linked": linked(TIMBER, -0.2)}
    market = {"curve": {0.25: 0.07, 10: 0.07}}
    names = [*assets, "shares", "CPI"]
    returns = run(20, 3000, assets, market=market, views={"CPI": 0.05}, variables=names)
    assert_figures_are_met(returns, "linked", assets["linked"])
    assert_mean((returns["linked"] - returns["timber"])[10:].mean(axis=0), 0)


@pytest.mark.slow
def test_a_condition_on_the_cpi_moves_an_asset_by_the_sign_of_its_correlation():
    assets = {"hurt": linked(TIMBER, -0.3), "timber": TIMBER, "helped": linked(TIMBER, 0.3)}
    returns = run(1, 2000, assets, conditions={"CPI": {1: 0.06}}, variables=list(assets))
    assert returns["hurt"].mean() + 0.05 < returns["timber"].mean()
    assert returns["timber"].mean() + 0.05 < returns["helped"].mean()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("measure", "unmoved"), [("real_world", ["roads"]), ("risk_neutral", ["roads", "timber"])]
)
def test_other_assets_keep_their_paths_and_so_do_risk_neutral_ones(measure, unmoved):
    request = {"measure": measure, "variables": unmoved}
    without = run(3, 5, UNLINKED, **request)
    with_link = run(3, 5, UNLINKED | {"timber": linked(TIMBER, -0.2)}, **request)
    for name in unmoved:
        np.testing.assert_array_equal(with_link[name], without[name])


@pytest.mark.slow
def test_a_correlation_beyond_reach_gives_way_with_a_note():
    assets = {"oil": stated(0.25, CPI=0.95)}
    notes = get_economy_simulation(1, 1, "year", seed=1, assets=assets).notes
    assert any("these moved: CPI with oil (stated 0.95, model 0." in note for note in notes)


@pytest.mark.slow
def test_gearing_to_wages_is_warned_of_with_the_risk_that_the_paths_have():
    assets = {"geared": stated(0.18, shares=0.7, wages=-0.2), "mild": stated(0.18, GDP=0.2)}
    request = {"calibration": CALIBRATIONS["format_3"], "views": {"CPI": 0.03}}
    with pytest.warns(UserWarning, match="geared has a volatility of 18.0%.* on wages") as caught:
        get_economy_simulation(1, 1, "year", seed=1, assets=assets, **request)
    (text,) = (str(warning.message) for warning in caught if "has a vol" in str(warning.message))
    warned = float(text.split("risk of ")[1].split("%")[0]) / 100
    risk = long_run_risk(run(40, 2000, assets, variables=["geared"], **request)["geared"])
    relative_error = (1 / (2 * 2000) + 1 / (2 * pilot.PILOT_BLOCK)) ** 0.5
    assert warned == pytest.approx(risk, rel=4.5 * relative_error)


@pytest.fixture(scope="module")
def pilot_returns():
    """By variable, the log returns (year, path) over 40 years."""
    model = showing_surprises(MODELS["economy"])
    names = ["cash", "shares", "bonds", "CPI", CPI_SURPRISES]
    paths = pilot.pilot(model, Plan(40, "year", names), blocks=1)
    return {name: np.diff(np.log(values), axis=0) for name, values in paths.items()}


def solve(returns, volatility, **correlations):
    solver = Solver({name: by_year[:10] for name, by_year in returns.items()}, ["asset"])
    pairs = {Pair(["asset", other]): value for other, value in correlations.items()}
    return solver.solve({"asset": volatility}, pairs, neutral=False)


def solved_risk(solution, returns):
    from_drivers = sum(b * returns[driver] for driver, b in solution.loadings["asset"].items())
    return np.hypot(long_run_risk(from_drivers), solution.own_volatilities["asset"])


def test_surprises_have_no_mean_and_do_not_persist(pilot_returns):
    surprises = pilot_returns[CPI_SURPRISES]
    assert_mean(surprises.mean(axis=0), 0)
    assert_mean((surprises[1:] * surprises[:-1]).mean(axis=0), 0)


@pytest.mark.parametrize("seed", range(20))
def test_any_asset_keeps_its_long_run_risk(seed, pilot_returns):
    rng = np.random.default_rng(seed)
    volatility = np.exp(rng.uniform(np.log(0.04), np.log(0.4)))
    others = {str(rng.choice(["shares", "bonds"])): rng.uniform(0, 0.7)}
    with_cpi = others | {"CPI": rng.uniform(-0.2, 0.3)}
    solution = solve(pilot_returns, volatility, **with_cpi)

    assert solution.returns.volatility("asset") == pytest.approx(volatility)
    for other, correlation in with_cpi.items():
        assert solution.returns.correlation(Pair(["asset", other])) == pytest.approx(correlation)
    unlinked = solve(pilot_returns, volatility, **others)
    ratio = solved_risk(solution, pilot_returns) / solved_risk(unlinked, pilot_returns)
    assert LEAST_RISK_RATIO < ratio < MOST_RISK_RATIO


@pytest.mark.parametrize("volatility", [0, 0.005, 0.02, 0.05, 0.3])
@pytest.mark.parametrize("correlation", [-1, -0.6, 0.6, 1])
def test_no_correlation_gears_an_asset_to_the_cpi(volatility, correlation, pilot_returns):
    loadings = solve(pilot_returns, volatility, CPI=correlation).loadings["asset"]
    assert 0 <= loadings["CPI"] <= 1
    assert 0 <= loadings["cash"] <= 1


def test_an_inflation_linked_asset_holds_the_cpi_itself(pilot_returns):
    volatility = pilot_returns["CPI"][:10].std()
    solution = solve(pilot_returns, volatility, CPI=0.9)
    assert solution.returns.correlation(Pair(["asset", "CPI"])) == pytest.approx(0.9)
    assert solution.loadings["asset"]["CPI"] > 0.3
