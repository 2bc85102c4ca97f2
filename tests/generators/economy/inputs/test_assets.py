"""A user's own assets: their figures are met, and nothing else moves."""

import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from ausesg import InputError, get_economy_simulation
from ausesg.generators.economy import pilot
from ausesg.generators.economy.inputs.assets.loadings import Solver
from ausesg.generators.economy.inputs.correlations import Pair, nearest
from ausesg.generators.economy.real_world.cpi_surprises import CPI_SURPRISES
from helpers import assert_mean


def stated(mean, volatility, **correlation):
    return {"return": mean, "volatility": volatility, "correlation": correlation}


ASSETS = {
    "infrastructure": stated(0.068, 0.106, shares=0.5, bonds=0.2, CPI=0.25),
    "private_equity": stated(0.091, 0.185, shares=0.7, infrastructure=0.5),
    "world_bonds": stated(0.04, 0.034, shares=0.0, bonds=0.7),
    "world_shares": stated(0.062, 0.17, shares=0.7),
    "cash": {"return": 0.035, "volatility": 0.01},
    "my_house": {"follows": "home_index", "own_volatility": 0.1},
    "balanced": {"mix": {"world_shares": 0.5, "infrastructure": 0.2, "bonds": 0.3}, "fee": 0.006},
}
STATED = list(ASSETS)[:4]
KEPT = [*ASSETS, "shares", "bonds", "CPI", "home_index"]


@pytest.fixture
def quick(monkeypatch):
    """For tests that do not need the figures to be exact."""
    monkeypatch.setattr(pilot, "FIRST_DECADE_BLOCKS", 1)


def run(years, paths, assets, frequency="year", **more):
    return get_economy_simulation(years, paths, frequency, seed=1, assets=assets, **more)


def log_returns(paths):
    """By index, (date, path)."""
    return {
        name: np.diff(np.log(paths[name].to_numpy()), axis=0, prepend=np.log(start))
        for name, start in paths.start.items()
        if name in KEPT
    }


def assert_risks_are_met(returns, but=()):
    table = pd.DataFrame({name: by_year[:10].ravel() for name, by_year in returns.items()})
    for name in STATED:
        assert table[name].std() == pytest.approx(ASSETS[name]["volatility"], rel=0.03)
        for other, correlation in ASSETS[name]["correlation"].items():
            if other not in but:
                assert table[name].corr(table[other]) == pytest.approx(correlation, abs=0.03)


@pytest.fixture(scope="module")
def paths():
    """From a curve far above the model's long-run level, so that cash changes by decade."""
    market = {"curve": {0.25: 0.07, 10: 0.07}}
    return run(20, 4000, ASSETS, market=market, variables=KEPT, antithetic=True)


@pytest.mark.slow
def test_stated_figures_are_met_from_the_market_given_and_keep_their_premium(paths):
    returns = log_returns(paths)
    assert_risks_are_met(returns)
    assert returns["cash"][:10].mean() - returns["cash"][10:].mean() > 0.005
    for name in STATED:
        pairs = (returns[name][:, ::2] + returns[name][:, 1::2]) / 2
        assert_mean(pairs[:10].mean(axis=0), np.log1p(ASSETS[name]["return"]))
        premium = pairs - (returns["cash"][:, ::2] + returns["cash"][:, 1::2]) / 2
        assert_mean(premium[10:].mean(axis=0) - premium[:10].mean(axis=0), 0)


@pytest.mark.slow
def test_assets_share_the_crashes(paths):
    returns = log_returns(paths)
    crashes = returns["shares"] < np.log(0.75)
    assert returns["private_equity"][crashes].mean() < -0.15
    assert returns["world_bonds"][crashes].mean() > 0


def test_a_follower_has_its_own_risk_and_the_same_expected_value(paths):
    ratio = (paths.my_house / paths.home_index).iloc[3]
    assert paths.start["my_house"] == pytest.approx(paths.start["home_index"])
    assert np.log(ratio).std() == pytest.approx(0.1 * 4**0.5, rel=0.05)
    assert_mean(ratio.to_numpy()[::2], 1)


@pytest.mark.slow
def test_what_the_model_sets_is_shown_beside_the_stated_figure(paths):
    (note,) = (note for note in paths.notes if "volatility of cash" in note)
    assert "stated 1.00%" in note
    noted = float(note.split()[-1].rstrip("%")) / 100
    assert noted == pytest.approx(log_returns(paths)["cash"][:10].std(), rel=0.05)


def test_risk_neutral_assets_earn_cash_less_their_fee_and_keep_their_risks():
    names = [*KEPT, "discount_factor"]
    paths = run(10, 5000, ASSETS, measure="risk_neutral", variables=names)
    assert_risks_are_met(log_returns(paths), but=["CPI"])
    for name, price in {**dict.fromkeys(STATED, 1), "balanced": 0.994**10}.items():
        assert_mean((paths[name] * paths.discount_factor).iloc[-1].to_numpy(), price)
    extra = (paths.my_house - paths.home_index) * paths.discount_factor
    assert_mean(extra.iloc[-1].to_numpy(), 0)


@pytest.mark.slow
def test_nothing_else_moves_an_assets_paths_and_it_moves_nothing_else(quick, tmp_path):
    whole = run(11, 3, ASSETS, "month")
    plain = run(1, 3, None, "month")
    for name in set(plain.start.index) - {"world_shares"}:
        np.testing.assert_array_equal(whole[name][:12], plain[name])

    # As a file of its inputs, in reverse, with one more asset and one fewer, and for fewer years.
    again = dict(reversed(whole.inputs["assets"].items()))
    again = {"a_new_one": stated(0.05, 0.1, private_equity=0.6, GDP=0.1)} | again
    del again["world_bonds"]
    (tmp_path / "assets.yaml").write_text(json.dumps(again))
    names = ["private_equity", "balanced", "my_house"]
    other = run(2, 3, tmp_path / "assets.yaml", "month", variables=names)
    for name in names:
        np.testing.assert_array_equal(whole[name][:24], other[name])

    growth = {name: np.exp(logs) for name, logs in log_returns(whole).items()}
    mixed = sum(weight * growth[name] for name, weight in ASSETS["balanced"]["mix"].items())
    np.testing.assert_allclose(growth["balanced"], mixed * 0.994 ** (1 / 12))


def test_a_stress_moves_the_assets(quick):
    assets = {"private_equity": stated(0.09, 0.185, shares=0.7)}
    paths = run(1, 1000, assets, conditions={"shares": {1: -0.3}}, variables=list(assets))
    assert 0.65 < paths.private_equity.mean(axis=None) < 0.85


def test_a_table_can_be_given(quick):
    table = pd.DataFrame(
        {"Asset": ["Australian shares", "Timber"], "Return (%)": [7, 6], "Volatility (%)": [16, 9]}
    )
    paths = run(1, 1, table, maturities=[1])
    assert paths.inputs["assets"]["timber"] == pytest.approx({"return": 0.06, "volatility": 0.09})
    assert paths.start["timber"] == 1
    assert any("share none of its crashes: timber" in note for note in paths.notes)


def test_a_table_can_be_followed_by_a_mix_and_its_doubts_are_warnings(quick):
    labels = ["Australian fixed interest", "Global fixed interest"]
    table = pd.DataFrame({"Asset": labels, "Return": [4.2, 4.0], "Vol": [4.5, 4.0]})
    mix = {"defensive": {"mix": {"bonds": 0.5, "global_fixed_interest": 0.5}}}
    with pytest.warns(UserWarning, match="do not fall when yields rise: global_fixed_interest[.]"):
        paths = run(1, 5, [{"file": table, "names": {labels[0]: "bonds"}}, mix], "month")
    first = {name: paths[name].iloc[0] for name in paths}
    halves = (first["bonds"] + first["global_fixed_interest"]) / 2
    np.testing.assert_allclose(first["defensive"], halves)


@pytest.mark.parametrize(
    ("assets", "unmoved"),
    [
        ({"gilts": stated(0.04, 0.05, shares=0.1), "b": stated(0, 0.1, bonds=0.5)}, ["gilts"]),
        ({"gilts": stated(0.04, 0.05, bonds=0.8), "credit": stated(0.05, 0.06, gilts=0.7)}, []),
        ({"private_credit": stated(0.08, 0.09), "floating_rate_bonds": stated(0.04, 0.03)}, []),
    ],
)
@pytest.mark.filterwarnings("ignore:these look like bonds")
def test_bonds_with_no_link_to_yields_are_warned_of(assets, unmoved, quick):
    warnings = [note for note in run(1, 1, assets).notes if note.startswith("warning: these look")]
    assert [note.split("rise: ")[1].split(".")[0] for note in warnings] == unmoved


@pytest.mark.slow
@pytest.mark.parametrize("name", ["keys", "2050", "007", "return", "volatility", "home_index_fund"])
def test_an_awkward_name_changes_nothing_but_the_name(name, quick):
    def returns(name):
        assets = {name: {"mix": {"shares": 0.6, "bonds": 0.4}}, "copy": {"follows": name}}
        paths = run(2, 50, assets, conditions={name: {1: 0.02}}, variables=[name, "copy", "cash"])
        assert list(paths.inputs["assets"]) == [name, "copy"]
        return paths.returns(2)

    table = returns(name)
    assert list(table.index) == [name, "copy", "cash"]
    assert table.columns.is_unique
    np.testing.assert_allclose(table, returns("plain"))


@pytest.mark.slow
def test_mixes_nest_to_any_depth():
    assets = {f"mix_{i}": {"mix": {f"mix_{i + 1}": 1}} for i in range(3000)}
    paths = run(1, 2, assets | {"mix_3000": {"follows": "shares"}}, variables=["mix_0", "shares"])
    np.testing.assert_allclose(paths.mix_0, paths.shares)


def solve(volatilities, pairs):
    """On a made-up model, in which cash and inflation have a correlation of 0.7."""
    z = np.random.default_rng(0).standard_normal((3, 10, 2000))
    model = {"cash": 0.015 * z[0], "CPI": 0.01 * (z[0] + z[1]), "shares": 0.15 * z[2]}
    model[CPI_SURPRISES] = 0.01 * z[1]
    pairs = {Pair(names.split()): value for names, value in pairs.items()}
    return Solver(model, volatilities).solve(volatilities, pairs, neutral=False)


def test_an_unstated_correlation_is_what_the_stated_ones_imply():
    found = solve({"a": 0.1, "b": 0.2}, {"a shares": 0.5, "a b": 0.8})
    assert found.returns.correlation(Pair(["b", "shares"])) == pytest.approx(0.4, abs=0.01)
    chain = nearest({Pair("ab"): 0.5, Pair("bc"): 0.8}, {}, [])
    assert chain[Pair("ac")] == pytest.approx(0.4, abs=1e-3)


def test_correlations_that_need_an_unstated_one_to_be_high_are_met():
    pairs = {"a shares": 0.3, "b shares": 0.3, "c a": 0.9, "c b": 0.9}
    found = solve(dict.fromkeys("abc", 0.1), pairs)
    for names, value in pairs.items():
        assert found.returns.correlation(Pair(names.split())) == pytest.approx(value, abs=0.005)


def test_a_rounded_singular_matrix_with_another_view_of_cash_is_met():
    names = ["cash", "CPI", "shares", *(f"a{i}" for i in range(17))]
    factors = np.random.default_rng(1).standard_normal((20, 6))
    factors[:2, :4], factors[2:, 4:] = 0, 0.1 * factors[2:, 4:]
    matrix = pd.DataFrame(np.corrcoef(np.hstack([factors, -factors])), names, names).round(2)
    assert np.linalg.eigvalsh(matrix)[0] < 0
    pairs = {f"{a} {b}": matrix[a][b] for a, b in combinations(names, 2)}
    found = solve(dict.fromkeys(names[2:], 0.12), pairs).returns
    for a, b in combinations(names[2:], 2):
        assert found.correlation(Pair([a, b])) == pytest.approx(matrix[a][b], abs=0.02)
        assert found.volatility(b) == pytest.approx(0.12, rel=0.005)

    pairs["a3 a9"] = -np.sign(pairs["a3 a9"]) * 0.9
    with pytest.raises(InputError, match=r"cannot hold together: a3 with a9 -?0.90 \(nearest"):
        solve(dict.fromkeys(names[2:], 0.12), pairs)


def test_a_refusal_names_the_models_own_correlation():
    with pytest.raises(InputError, match=r"the model has CPI with cash at 0.7\d: .*a with cash"):
        solve({"a": 0.1}, {"a cash": 0.8, "a CPI": -0.8})


@pytest.mark.parametrize(
    ("assets", "message"),
    [
        ({"a": stated(6.8, 0.1)}, "a.return: 6.8 means 680%.*Write decimals"),
        ({"a": {"return": 0.06}}, "a needs a return and a volatility"),
        ({"a": stated(0.06, 0.1, share=0.5)}, "a.correlation: 'share'.*Did you mean shares"),
        ({"a": stated(0.06, 0.1, shares=50)}, "50 is no correlation"),
        ({"a": stated(0, 0.1, b=0.5), "b": stated(0, 0.1, a=0.6)}, "both 0.5 and 0.6"),
        ({"a": stated(0, 0.1, b=0.5), "b": {"follows": "shares"}}, "b is made of shares"),
        ({"a": {"mix": {"shares": 0.6, "bonds": 0.3}}}, "add up to 0.9"),
        ({"a": {"mix": {"b": 1}}, "b": {"follows": "a"}}, "a is made of itself"),
        ({"a": {"follows": "mortgage_rate"}}, "a.follows: 'mortgage_rate' is unknown"),
        ({"a": {"follows": "shares", "return": 0.05}}, "give only one of"),
        ({"a": {"own_volatility": 0.1}}, "own_volatility needs follows"),
        ({"bonds": {"mix": {"cash": 1}}}, "the name bonds is the model's"),
        ({"date": stated(0.06, 0.1)}, "the name date is the model's"),
        ({"Shares": stated(0.06, 0.1)}, "Shares is too like shares"),
    ],
)
def test_a_fault_is_named(assets, message):
    with pytest.raises(InputError, match=message):
        run(1, 1, assets)


def test_a_view_on_a_new_asset_is_refused():
    with pytest.raises(InputError, match="a is in `assets`"):
        run(1, 1, {"a": stated(0.06, 0.1)}, views={"a": 0.05})
