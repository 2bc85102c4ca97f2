"""Matched paths, against prices worked out here from the market alone."""

import numpy as np
import pytest
from scipy.special import ndtr

from ausesg import get_economy_simulation, read_scenarios
from ausesg.basics.errors import InputError
from ausesg.generators import catalogue
from ausesg.generators.core.model import Plan, streams
from ausesg.generators.route import with_inputs
from ausesg.generators.scenario_files.writer import write_scenarios
from ausesg.generators.scenarios.engine import simulate, threads
from ausesg.generators.scenarios.matching import whiten
from ausesg.generators.scenarios.request import make_request
from helpers import assert_mean

RATE, BREAKEVEN = 0.045, 0.025
INCOME = {"ASX200": 0.04, "home_index": 0.03}
BLACK = {"ASX200": 0.17, "home_index": 0.13}
MARKET = {
    "curve": {1: RATE, 100: RATE},
    "breakeven": {10: BREAKEVEN},
    "income_yields": INCOME,
}
ASSETS = {
    "equity": {"return": 0.09, "volatility": 0.2, "correlation": {"shares": 0.7}},
    "my_house": {"follows": "home_index", "own_volatility": 0.1},
    "balanced": {"mix": {"shares": 0.4, "equity": 0.2, "bonds": 0.4}, "fee": 0.006},
}


def neutral(years, paths, frequency="year", **options):
    options = {"seed": 1, "matched": True, "market": MARKET} | options
    return get_economy_simulation(years, paths, frequency, measure="risk_neutral", **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("years", "paths", "frequency", "antithetic"),
    [
        (10, 1000, "year", False),
        (2, 2001, "month", False),  # a part block of one path
        (3, 1333, "quarter", True),  # and one without its pair
        (40, 50, "year", True),  # far fewer paths than shocks
    ],
)
def test_everything_reprices_at_every_date(years, paths, frequency, antithetic):
    q = neutral(years, paths, frequency, antithetic=antithetic, maturities=[0.25, 7.5, 50])
    t = np.linspace(0, years, len(q.cash) + 1)[1:]

    def reprices(payoff, price):
        np.testing.assert_allclose((q.discount_factor * payoff).mean(axis=1), price, rtol=1e-12)

    reprices(1, np.exp(-RATE * t))
    for term in (0.25, 7.5, 50):
        reprices(np.exp(-term * q[f"maturity_{4 * term:g}qtrs"]), np.exp(-RATE * (t + term)))
    prices = q.CPI / q.start["CPI"]
    reprices(prices, np.exp((BREAKEVEN - RATE) * t))
    reprices(prices * np.exp(-10 * q.real_yield), np.exp((BREAKEVEN - RATE) * (t + 10)))
    for fund in q.returns(years=1).index:
        reprices(q[fund], 1)
    for price, fund in (("ASX200", "shares"), ("home_index", "property")):
        reinvested = (q[price] / q.start[price]).mul(np.exp(INCOME[price] * t), axis=0)
        np.testing.assert_allclose(reinvested, q[fund], rtol=1e-12)
    np.testing.assert_allclose(q.cash * q.discount_factor, 1, rtol=1e-12)


def test_matching_moves_each_path_only_a_little():
    """So the targets are the model's own: a wrong one would show here as a drift."""
    plain, matched = (neutral(5, 3000, matched=flag, assets=ASSETS) for flag in (False, True))
    for name in matched:
        index = plain.start[name] >= 1
        before, after = (np.log(q[name]) if index else q[name] for q in (plain, matched))
        assert_mean(before.T, after.mean(axis=1))
        # Whitening against some 50 yearly shocks leaves sqrt(1 - 50 / 1000) = 0.975, or more.
        assert before.iloc[-1].corr(after.iloc[-1]) > 0.96


def test_neither_the_variables_nor_the_frequency_change_the_values():
    whole = neutral(3, 1100, "quarter")
    for name in ("real_yield", "ASX200", "maturity_40qtrs"):
        alone = neutral(3, 1100, "quarter", variables=[name])
        assert list(alone) == [name] and alone[name].equals(whole[name])
    np.testing.assert_allclose(neutral(3, 1100).shares, whole.shares.iloc[3::4], rtol=1e-12)


def test_added_assets_reprice_and_move_nothing_else():
    q, without = neutral(2, 200, assets=ASSETS), neutral(2, 200)
    assert all(q[name].equals(without[name]) for name in without)
    assert q.my_house.equals(neutral(2, 200, assets={"my_house": ASSETS["my_house"]}).my_house)
    for name, kept in (("equity", 1), ("my_house", np.exp(-0.03)), ("balanced", 0.994)):
        value = (q.discount_factor * q[name]).mean(axis=1) / q.start[name]
        np.testing.assert_allclose(value, [kept, kept**2], rtol=1e-12)
    assert q.notes[-1].startswith("matched: ") and "depend on their number" in q.notes[-1]


def test_a_resumed_file_is_matched_on_the_seed_that_it_first_drew(tmp_path):
    def write(seed, progress):
        options = {"seed": seed, "measure": "risk_neutral", "matched": True}
        request = make_request(*catalogue.economy(None), 1, 2100, "year", **options)
        with threads(1) as workers:
            write_scenarios(request, tmp_path / "q.parquet", workers, None, progress, any_seed=True)

    def interrupt(phase, done, steps):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write(1, interrupt)
    write(2, lambda *_: None)
    expected = neutral(1, 2100, market=None).to_frame()
    assert read_scenarios(tmp_path / "q.parquet").to_frame().equals(expected)


@pytest.mark.slow
def test_a_guarantee_has_half_the_error_and_blacks_price():
    years, paths, names = 10, 1000, ["discount_factor", "shares", "home_index"]
    request = make_request(
        *catalogue.economy(None), years, paths, "year", measure="risk_neutral", variables=names
    )
    model = with_inputs(request, market=MARKET | {"volatilities": BLACK}).model

    def puts(seed, matched):
        options = {"seed": seed, "matched": matched, "measure": "risk_neutral", "variables": names}
        process, _, values = simulate(
            make_request(model, request.origin, years, paths, "year", **options)
        )
        growth = values[1:, :, -1] / [[process.start[name]] for name in names[1:]]
        return values[0, :, -1] * (1 - growth).clip(0)

    values = np.array([puts(seed, True).mean(axis=1) for seed in range(30)])
    assert (values.std(axis=0, ddof=1) < 0.5 * puts(0, False).std(axis=1) / paths**0.5).all()
    forward = np.exp(years * (RATE - np.array([0, INCOME["home_index"]])))
    deviation = np.array(list(BLACK.values())) * years**0.5
    d = np.log(forward) / deviation + deviation / 2
    assert_mean(values, np.exp(-RATE * years) * (ndtr(deviation - d) - forward * ndtr(-d)), 3.5)


@pytest.mark.parametrize("antithetic", [False, True])
def test_whitened_shocks_have_exact_moments_and_a_further_stream_moves_no_other(antithetic):
    names = [*streams("core", 3), "asset.a.0", "asset.b.0"]
    shocks = np.random.default_rng(1).standard_normal((5, 48, 200))
    if antithetic:
        shocks[..., 1::2] = -shocks[..., ::2]
    fewer = shocks[[0, 1, 2, 4]]
    whiten(shocks, names, antithetic)
    whiten(fewer, [*names[:3], names[4]], antithetic)
    np.testing.assert_array_equal(fewer, shocks[[0, 1, 2, 4]])
    totals = fewer.reshape(16, 12, 200).sum(axis=1)
    np.testing.assert_allclose(np.cov(totals, ddof=0), 12 * np.eye(16), atol=1e-10)
    np.testing.assert_allclose(shocks.mean(axis=2), 0, atol=1e-12)
    assert antithetic == np.allclose(shocks[..., ::2], -shocks[..., 1::2])


def test_every_index_has_a_price():
    model = catalogue.economy(None)[0]
    plan = Plan(1, "year", list(model.offered("risk_neutral")), "risk_neutral")
    process = model.process(plan)
    claims = model.todays_prices(plan).claims(process.start, np.array([12]))
    indices = {variable.name for variable in process.variables if variable.unit == "index"}
    assert indices <= {claim.variable for claim in claims}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measure": "real_world"}, "only under the measure risk_neutral"),
        ({"num_paths": 49}, "needs 50 paths or more, not 49"),
        ({"matched": "yes"}, "matched must be True or False"),
    ],
)
def test_what_cannot_be_matched_is_refused(options, message):
    usual = {"num_paths": 100, "measure": "risk_neutral", "matched": True}
    with pytest.raises(InputError, match=message):
        get_economy_simulation(**usual | options)
