"""The economy model's risk-neutral paths, against closed forms and QuantLib; the AFNS deflator."""

import numpy as np
import pytest
import QuantLib as ql
from scipy.special import erf

from ausesg import get_afns_simulation, get_economy_simulation
from ausesg.generators.afns.deflator import Deflator
from ausesg.generators.calibration.document import resolve
from ausesg.generators.economy.inputs.market.schema import Swaption
from ausesg.generators.economy.inputs.market.swaptions import fit_rates, normal_volatility
from ausesg.generators.economy.risk_neutral.parameters import Rates
from ausesg.pipeline.families.economy.evidence.pricing_checks import assets
from ausesg.pipeline.validation.martingale import martingale_checks
from helpers import MODELS, SETTINGS, assert_mean

LATEST = resolve("latest").models["economy"]
FLAT = {"curve": {100: 0.04}, "ultimate_forward": 0.04}
KNOWN = Rates(a=0.04, sigma=0.009, b=0.6, eta=0.012, rho=-0.6)
TODAY, DAYS = ql.Date(15, 1, 2026), ql.SimpleDayCounter()
CURVE = ql.YieldTermStructureHandle(ql.FlatForward(TODAY, 0.04, DAYS))


def g2(rates):
    ql.Settings.instance().evaluationDate = TODAY
    return ql.G2(CURVE, *dict(rates).values())


def quantlib_quote(rates, expiry, tenor):
    """The normal volatility of QuantLib's price."""
    year, calendar, start = (
        ql.Period(1, ql.Years),
        ql.NullCalendar(),
        TODAY + ql.Period(expiry, ql.Years),
    )
    index = ql.IborIndex(
        "yearly", year, 0, ql.AUDCurrency(), calendar, ql.Unadjusted, False, DAYS, CURVE
    )
    dates = ql.Schedule([start + ql.Period(k, ql.Years) for k in range(tenor + 1)])
    swap = ql.VanillaSwap(ql.Swap.Payer, 1, dates, np.expm1(0.04), DAYS, dates, index, 0, DAYS)
    option = ql.Swaption(swap, ql.EuropeanExercise(start))
    option.setPricingEngine(ql.G2SwaptionEngine(g2(rates), 8, 200))
    annuity = np.exp(-0.04 * (expiry + np.arange(1, tenor + 1))).sum()
    return option.NPV() / annuity / (expiry / 2 / np.pi) ** 0.5


def flat(tau):
    return 0.04 + 0 * tau


def pairs(values):
    values = np.asarray(values)
    return (values[::2] + values[1::2]) / 2


def neutral(years, paths, market, **options):
    return get_economy_simulation(
        years,
        paths,
        "year",
        measure="risk_neutral",
        seed=1,
        antithetic=True,
        market=market,
        **options,
    )


@pytest.fixture(scope="module")
def quotes():
    grid = [(expiry, tenor) for expiry in (1, 3, 10) for tenor in (1, 5, 10)]
    return [Swaption(expiry=e, tenor=t, volatility=quantlib_quote(KNOWN, e, t)) for e, t in grid]


def test_swaption_prices_match_quantlib_and_a_fit_recovers_its_parameters(quotes):
    for quote in quotes:
        ours = normal_volatility(KNOWN, flat, quote.expiry, quote.tenor)
        assert ours == pytest.approx(quote.volatility, rel=1e-5)
    fitted = fit_rates(quotes, flat, LATEST.risk_neutral.rates)
    assert dict(fitted) == pytest.approx(dict(KNOWN), rel=0.005)


def test_paths_fitted_to_quotes_price_swaptions_and_bond_options_as_quantlib_does(quotes):
    q = neutral(
        3,
        40_000,
        FLAT | {"swaptions": list(map(dict, quotes))},
        maturities=[1, 2, 3, 4, 5],
        variables=["discount_factor"],
    )
    assert sum("error +0.0" in note or "error -0.0" in note for note in q.notes) == len(quotes)
    discount = q.discount_factor.iloc[-1].to_numpy()
    bonds = np.array([np.exp(-k * q[f"maturity_{4 * k}qtrs"].iloc[-1]) for k in range(1, 6)])
    payer = np.maximum(1 - bonds[-1] - np.expm1(0.04) * bonds.sum(axis=0), 0)
    annuity = np.exp(-0.04 * np.arange(4, 9)).sum()
    assert_mean(
        pairs(discount * payer), quantlib_quote(KNOWN, 3, 5) * annuity * (3 / 2 / np.pi) ** 0.5
    )
    put = g2(KNOWN).discountBondOption(ql.Option.Put, 0.8, 3, 8)
    assert_mean(pairs(discount * np.maximum(0.8 - bonds[-1], 0)), put)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*giving it a duration")
def test_everything_reprices_for_sixty_years():
    market = FLAT | {
        "breakeven": {10: 0.02, 100: 0.02},
        "volatilities": {"ASX200": {1: 0.16, 10: 0.19}, "home_index": 0.13},
        "income_yields": {"ASX200": 0.04, "home_index": 0.03},
    }
    q, years = neutral(60, 10_000, market, maturities=[10]), np.array([1, 10, 30, 60])
    at = {name: frame.iloc[years - 1].to_numpy().T for name, frame in q.items()}
    discount, bond = at["discount_factor"], np.exp(-0.04 * years)
    assert_mean(pairs(discount), bond)
    assert_mean(pairs(discount * np.exp(-10 * at["maturity_40qtrs"])), bond * np.exp(-0.4))
    linked = discount * at["CPI"] / q.start["CPI"]
    assert_mean(pairs(linked), np.exp(-0.02 * years))
    assert_mean(pairs(linked * np.exp(-10 * at["real_yield"])), np.exp(-0.02 * (years + 10)))
    for name in ("cash", "bonds", "indexed_bonds", "shares", "world_shares", "property"):
        assert_mean(pairs(discount * at[name]), 1.0)
    for name, income, black in (
        ("ASX200", 0.04, [0.16, 0.19, 0.19, 0.19]),
        ("home_index", 0.03, 0.13),
    ):
        value = q.start[name] * np.exp(-income * years)
        assert_mean(pairs(discount * at[name]), value)
        put = discount * np.maximum(value / bond - at[name], 0)
        assert_mean(pairs(put), value * erf(np.array(black) * np.sqrt(years / 8)))
    assert discount[:, -1].std() / bond[-1] / 100_000**0.5 < 0.01
    assert np.median(at["maturity_40qtrs"][:, -1]) < 0.08


@pytest.mark.parametrize("factor", [0.8, 1])
def test_the_reports_martingale_tests_catch_a_wrong_volatility(factor):
    fitted = LATEST.risk_neutral
    step = fitted.month.model_copy(update={"cholesky": factor * fitted.month.cholesky})
    model = LATEST.model_copy(update={"risk_neutral": fitted.model_copy(update={"month": step})})
    _, *checks = martingale_checks(
        model, list(assets(model, 5)), "year", 10_000, SETTINGS.validation
    )
    failed = {check.series for check in checks if check.status == "fail"}
    assert ("call on 5-year bond" in failed) if factor < 1 else not failed


@pytest.mark.filterwarnings("ignore:too few paths")
def test_the_deflator_reprices_bonds_the_stock_and_an_option_at_ten_years():
    names = ["stock_price", "maturity_20qtrs"]
    options = {"model": "interest_house_stock", "seed": 1}
    p = get_afns_simulation(10, 100_000, "year", variables=["deflator", *names], **options)
    start = get_afns_simulation(1, 1, **options).start
    for years in (1, 5, 10):
        deflator = p.deflator.iloc[years - 1].to_numpy()
        assert_mean(deflator, np.exp(-years * start[f"maturity_{4 * years}qtrs"]))
        stock = p.stock_price.iloc[years - 1].to_numpy()
        assert_mean(deflator * stock, start["stock_price"] * np.exp(-0.04 * years))
    bond = np.exp(-5 * p.maturity_20qtrs.iloc[4].to_numpy())
    assert_mean(p.deflator.iloc[4].to_numpy() * bond, np.exp(-10 * start["maturity_40qtrs"]))

    starting_curve = {k / 4: start[f"maturity_{k}qtrs"] for k in range(1, 41)}
    q = get_afns_simulation(
        1,
        100_000,
        "year",
        measure="risk_neutral",
        curve=starting_curve,
        variables=["discount_factor", *names],
        **options,
    )
    puts = [
        (weight * (start["stock_price"] - paths.stock_price).clip(lower=0)).iloc[0].to_numpy()
        for weight, paths in ((p.deflator, p), (q.discount_factor, q))
    ]
    assert_mean(puts[0] - puts[1], 0)
    plain = get_afns_simulation(10, 5, "year", variables=names, **options)
    np.testing.assert_allclose(plain.stock_price, p.stock_price.iloc[:, :5], rtol=1e-12)


def test_the_default_deflator_gives_a_ten_year_bond_to_a_few_per_cent():
    p = get_afns_simulation(10, 100_000, "year", seed=1, variables=["deflator", "maturity_40qtrs"])
    assert p.deflator.iloc[-1].mean() == pytest.approx(np.exp(-10 * p.curve()[10]), rel=0.04)


def test_the_deflator_warns_only_where_few_paths_carry_the_weight():
    assert not any(
        "too few" in note
        for note in get_afns_simulation(1, 5000, "year", variables=["deflator"]).notes
    )
    with pytest.warns(UserWarning, match="too few paths carry the deflator's weight"):
        get_afns_simulation(50, 5000, "year", variables=["deflator"])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*giving it a duration")
def test_a_duration_is_disclosed_and_waits_until_it_is_needed():
    market = {"volatilities": {"ASX200": 0.17, "home_index": 0.13}}
    with pytest.warns(UserWarning, match="home_index is met by .* duration .* own_volatilities"):
        q = neutral(20, 4000, market, maturities=[10])
    (note,) = (note for note in q.notes if note.startswith("home_index: to keep"))
    onset, moves = int(note.split("after year ")[1].split()[0]), q.changes()
    correlation = moves.home_index.corrwith(moves.maturity_40qtrs, axis=1)
    assert abs(correlation.iloc[:onset]).max() < 0.15 < -correlation.iloc[onset]
    assert not any("to keep" in note for note in neutral(onset, 2, market).notes)
    with pytest.warns(UserWarning, match="home_index is less than the rates alone"):
        neutral(50, 2, {"volatilities": {"home_index": {10: 0.08}}})


def test_the_deflators_effective_share_is_that_of_its_paths():
    paths = get_afns_simulation(1, 100_000, "year", seed=1, variables=["deflator"])
    weights = paths.deflator.iloc[0]
    model = MODELS["afns.interest_rate.independent"]
    deflator = Deflator(model.state, model.real_world.year, model.risk_neutral.year, np.ones(1), [])
    assert deflator.effective_share() == pytest.approx(
        weights.mean() ** 2 / (weights**2).mean(), rel=0.05
    )
