"""Risk-neutral paths reprice the curve, the house, the stock and a bond option."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad_vec
from scipy.stats import norm

from ausesg import InputError, get_afns_simulation
from ausesg.generators.afns.model import AFNS_MATURITY_YEARS, risk_neutral_steps
from ausesg.generators.core.model import Plan
from ausesg.generators.scenarios.engine import map_paths
from ausesg.generators.scenarios.request import Request
from ausesg.pipeline.families.afns.checks import assets_paying_at
from ausesg.pipeline.validation.check import Check
from ausesg.pipeline.validation.martingale import martingale_checks
from helpers import MODELS, SETTINGS, assert_mean

MODEL = MODELS["afns.interest_house_stock.correlated"]


def exposure(u):
    """Of a bond with u years left, to each shock."""
    s = (1 - np.exp(-MODEL.decay * u)) / MODEL.decay
    return np.array([u, s, s - u * np.exp(-MODEL.decay * u)]) @ MODEL.Sigma[:3, :3]


def bond_volatility(expiry, tau):
    """The standard deviation of ln P(expiry, expiry + tau), from the bonds' own volatilities."""
    return quad_vec(lambda u: ((exposure(u + tau) - exposure(u)) ** 2).sum(), 0, expiry)[0] ** 0.5


@pytest.mark.slow
@pytest.mark.parametrize("frequency", ["year", "month"])
def test_assets_reprice_on_a_users_curve(frequency):
    def price(t):
        return np.exp(-t * (0.05 - 0.03 * np.exp(-t / 4)))

    curve = {t: -np.log(price(t)) / t for t in np.arange(1, 81) / 4}
    income = {"house_index": 0.02, "stock_price": 0.05}
    plan = Plan(5, frequency, None, "risk_neutral", curve, income)
    final = map_paths(Request(MODEL, plan, 100_000, 11), lambda paths: paths[:, :, -1].T)
    discount = final[:, -1:]
    bonds = np.exp(-AFNS_MATURITY_YEARS * final[:, :40])
    assert_mean(discount, price(5))
    assert_mean(discount * bonds, price(5 + AFNS_MATURITY_YEARS))
    assert_mean(discount * final[:, 40:42], np.exp(MODEL.state[3:] - 5 * np.array([0.02, 0.05])))

    strike, s = 0.8, bond_volatility(5, 5)
    d = np.log(price(10) / (strike * price(5))) / s + s / 2
    call = price(10) * norm.cdf(d) - strike * price(5) * norm.cdf(d - s)
    assert_mean(discount[:, 0] * np.maximum(bonds[:, 19] - strike, 0), call)


def test_the_start_is_exactly_the_last_curve_in_the_data():
    paths = get_afns_simulation(10, 20_000, "quarter", measure="risk_neutral", seed=1)
    np.testing.assert_allclose(paths.start[:40], MODEL.curve_yields, atol=1e-13)
    assert paths.start["discount_factor"] == 1
    assert_mean(
        paths.discount_factor.to_numpy().T, np.exp(-AFNS_MATURITY_YEARS * MODEL.curve_yields)
    )


def test_beyond_the_curve_the_last_forward_rate_holds():
    curve = pd.Series({1: 0.02, 2: 0.03})
    paths = get_afns_simulation(30, 20_000, "year", measure="risk_neutral", seed=1, curve=curve)
    assert_mean(paths.discount_factor.iloc[-1].to_numpy(), np.exp(-0.06 - 28 * 0.04))


def _stepping(Sigma):
    """The model, with risk-neutral steps that no longer follow from its own Sigma."""
    return MODEL.model_copy(update={"risk_neutral": risk_neutral_steps(MODEL.decay, Sigma)})


def _mispriced(model):
    priced = [asset for years in (1, 10, 30) for asset in assets_paying_at(model, years)]
    evidence = martingale_checks(model, priced, "year", 10_000, SETTINGS.validation)
    return {c.series for c in evidence if isinstance(c, Check) and c.status == "fail"}


def test_the_martingale_tests_name_what_is_mispriced():
    assert _mispriced(MODEL) == set()
    calm = _stepping(MODEL.Sigma / np.array([[1, 1, 1, 10, 10]]).T)
    assert _mispriced(calm) == {"call on house index", "call on stock price"}
    uncorrelated = _stepping(np.diag(np.linalg.norm(MODEL.Sigma, axis=1)))
    assert "call on 5-year bond" in _mispriced(uncorrelated)
    no_convexity = _mispriced(MODEL.model_copy(update={"adjustment": 0 * MODEL.adjustment}))
    assert "10-year bond" in no_convexity
    assert no_convexity.isdisjoint({"cash", "house index", "stock price"})
    step = MODEL.risk_neutral.year
    step = step.model_copy(update={"intercept": step.intercept + 0.005 * np.eye(6)[4]})
    steps = MODEL.risk_neutral.model_copy(update={"year": step})
    drifting = _mispriced(MODEL.model_copy(update={"risk_neutral": steps}))
    assert drifting - {"call on stock price"} == {"stock price"}


def test_the_effective_number_of_paths_is_that_of_a_lognormal():
    """The log discount factor has a variance v, and the paths count as exp(-v) of their number."""
    priced = [next(assets_paying_at(MODEL, years)) for years in (10, 60)]
    (_, table), *_, thin = martingale_checks(MODEL, priced, "year", 20_000, SETTINGS.validation)
    variance = quad_vec(lambda u: (exposure(u) ** 2).sum(), 0, 10)[0]
    assert table["effective_paths"][0] / 20_000 == pytest.approx(np.exp(-variance), abs=0.002)
    assert (thin.horizon, thin.status) == ("60 years", "fail")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"curve": {1: 4.0}}, "Give decimals"),
        ({"curve": {"1y": 0.04}}, "not a maturity"),
        ({"curve": {1: 0.04}, "measure": "real_world"}, "only under the measure"),
        ({"income_yields": {"house": 0.04}, "model": "interest_house_stock"}, "house_index"),
        ({"income_yields": {"house_index": 0.04}}, "needs the model interest_house_stock"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        get_afns_simulation(**{"measure": "risk_neutral"} | options)
