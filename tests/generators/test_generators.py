"""The library's generators, and the scenario set."""

import inspect
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import ausesg
from ausesg import InputError, get_afns_simulation, get_equity_simulation, get_var_simulations
from ausesg.generators.core.model import Plan
from ausesg.generators.scenarios.engine import simulate
from ausesg.generators.scenarios.request import Request
from helpers import MODELS

GENERATORS = [get_afns_simulation, get_var_simulations, get_equity_simulation]


def test_the_public_names_and_their_positional_arguments():
    positional = {
        name: [
            p.name
            for p in inspect.signature(function).parameters.values()
            if p.kind != p.KEYWORD_ONLY
        ]
        for name in ausesg.__all__
        if inspect.isfunction(function := getattr(ausesg, name))
    }
    common = ["num_years", "num_paths", "frequency"]
    assert positional == {
        "fit_afns": ["yields", "type", "measurement_error"],
        "get_afns_simulation": [*common, "type", "model"],
        "get_economy_simulation": common,
        "get_equity_simulation": common,
        "get_var_simulations": common,
        "load_calibration": ["path"],
        "read_scenarios": ["path"],
    }


@pytest.mark.slow
def test_generators_load_no_heavy_library():
    code = "import sys, ausesg; ausesg.get_afns_simulation(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"statsmodels", "arch", "matplotlib", "dvc", "numba", "scipy"} & set(loaded)


@pytest.mark.parametrize(
    ("frequency", "rows", "first"),
    [("year", 5, "2022-06-01"), ("quarter", 20, "2021-09-01"), ("month", 60, "2021-07-01")],
)
def test_afns_frames(frequency, rows, first):
    paths = get_afns_simulation(frequency=frequency, model="interest_house_stock")
    assert list(paths) == [f"maturity_{k}qtrs" for k in range(1, 41)] + [
        "house_index",
        "stock_price",
    ]
    assert list(paths.house_index) == [f"trajectory_{k}" for k in range(1, 11)]
    assert len(paths.house_index) == rows
    assert list(paths.house_index.index[[0, -1]]) == [
        pd.Timestamp(first),
        pd.Timestamp("2026-06-01"),
    ]
    assert paths.start_date == pd.Timestamp("2021-06-01")
    assert len(get_afns_simulation()) == 40


def test_var_years_are_means_and_months_are_interpolated():
    year, quarter, month = (
        get_var_simulations(2, 3, f, seed=1) for f in ("year", "quarter", "month")
    )
    assert list(quarter.GDP.index[:2].strftime("%F")) == ["2021-06-30", "2021-09-30"]
    np.testing.assert_allclose(year.GDP.iloc[1], quarter.GDP.iloc[4:].mean())
    assert list(year.changes().GDP.isna().all(axis=1)) == [True, False]
    pd.testing.assert_frame_equal(month.GDP.iloc[2::3], quarter.GDP)
    np.testing.assert_allclose(
        month.GDP.iloc[0], (2 * quarter.start["GDP"] + quarter.GDP.iloc[0]) / 3
    )


@pytest.mark.parametrize("antithetic", [False, True])
@pytest.mark.parametrize("key", MODELS)
def test_path_k_depends_only_on_the_seed(key, antithetic):
    def run(years, paths, workers, names=None):
        return simulate(
            Request(MODELS[key], Plan(years, "quarter", names), paths, 9, antithetic), workers
        )

    process, _, whole = run(2, 2300, 3)
    np.testing.assert_array_equal(run(2, 1001, 1)[2], whole[:, :1001])
    np.testing.assert_allclose(run(1, 3, 1)[2], whole[:, :3, :4], rtol=1e-12, atol=1e-15)
    first = run(2, 3, 1, [process.variables[0].name])[2]
    np.testing.assert_allclose(first[0], whole[0, :3], rtol=1e-12, atol=1e-15)
    assert len(np.unique(whole[-1, :, -1])) == 2300


def test_models_that_share_a_seed_are_independent():
    rates = get_afns_simulation(1, 5000, seed=1).maturity_40qtrs.iloc[0]
    shares = get_equity_simulation(1, 5000, seed=1, variables="us_equity_volatility")
    assert abs(rates.corr(shares.us_equity_volatility.iloc[0])) < 4 / 5000**0.5


def test_antithetic_pairs_average_to_the_forecast():
    spread = get_var_simulations(2, 4, seed=1, antithetic=True).zcp10y_spread.to_numpy()
    np.testing.assert_allclose(spread[:, 2:].mean(axis=1), MODELS["var"].forecast(8)[:, 1])


@pytest.mark.parametrize("generator", GENERATORS)
def test_a_drawn_seed_is_recorded(generator):
    first = generator()
    assert generator().seed != first.seed
    pd.testing.assert_frame_equal(generator(seed=first.seed).to_frame(), first.to_frame())


def test_what_a_scenario_set_offers():
    paths = get_var_simulations(3, 50, seed=1)
    summary, changes = paths.summary([0.025]).loc["CPI"], paths.changes()
    np.testing.assert_allclose(
        summary.T,
        [paths.CPI.mean(axis=1), paths.CPI.std(axis=1), paths.CPI.quantile(0.025, axis=1)],
    )
    np.testing.assert_allclose(paths.start["CPI"] * (1 + changes.CPI).cumprod(), paths.CPI)
    np.testing.assert_allclose(
        paths.start["rental_yield"] + changes.rental_yield.cumsum(), paths.rental_yield
    )
    np.testing.assert_array_equal(
        paths.to_frame().pivot(index="date", columns="path", values="AUD"), paths.AUD
    )
    np.testing.assert_allclose(paths.plot("CPI").lines[0].get_ydata(), paths.CPI.median(axis=1))
    assert "50 paths x 12 dates" in repr(paths)
    assert paths.calibration_id in repr(pickle.loads(pickle.dumps(paths)))
    with pytest.raises(AttributeError, match="Did you mean GDP"):
        _ = paths.GPD


@pytest.mark.parametrize("generator", GENERATORS)
@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(
            ({"num_paths": bad}, "number of paths")
            for bad in (0, -1, 2.5, "3", True, None, float("nan"))
        ),
        *(({"num_years": bad}, "number of years") for bad in (0, 0.5, 10**6, float("inf"))),
        ({"frequency": "monthly"}, "Did you mean month"),
        ({"seed": -1}, "seed"),
        ({"variables": ["nothing"]}, "'nothing' is unknown"),
        ({"variables": 5}, "5 is unknown"),
        ({"calibration": "nowhere.json"}, "nowhere.json"),
        ({"num_paths": 10**11}, "ausesg simulate"),
    ],
)
def test_bad_requests(generator, options, message):
    with pytest.raises(InputError, match=message):
        generator(**options)
