"""Risk-neutral paths reprice the curve, the house, the stock and a bond option."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad_vec
from scipy.stats import norm

from ausesg import InputError, get_afns_simulation
from ausesg.models.afns.martingale import martingale_tests
from ausesg.models.afns.model import MATURITIES
from ausesg.models.base import Plan
from ausesg.scenarios.engine import map_paths
from ausesg.scenarios.request import Request
from helpers import MODELS, assert_mean

MODEL = MODELS["afns.interest_house_stock.correlated"]


def bond_volatility(expiry, tau):
    """The standard deviation of ln P(expiry, expiry + tau), from the bonds' own volatilities."""

    def b(u):
        s = (1 - np.exp(-MODEL.decay * u)) / MODEL.decay
        return np.array([u, s, s - u * np.exp(-MODEL.decay * u)]) @ MODEL.Sigma[:3, :3]

    return quad_vec(lambda u: ((b(u + tau) - b(u)) ** 2).sum(), 0, expiry)[0] ** 0.5


@pytest.mark.parametrize("frequency", ["year", "month"])
def test_assets_reprice_on_a_users_curve(frequency):
    def price(t):
        return np.exp(-t * (0.05 - 0.03 * np.exp(-t / 4)))

    curve = {t: -np.log(price(t)) / t for t in np.arange(1, 81) / 4}
    income = {"house_index": 0.02, "stock_price": 0.05}
    plan = Plan(5, frequency, None, "risk_neutral", curve, income)
    final = map_paths(Request(MODEL, plan, 100_000, 11), lambda paths: paths[:, :, -1].T)
    discount, bonds = final[:, -1:], np.exp(-MATURITIES * final[:, :40])
    assert_mean(discount, price(5))
    assert_mean(discount * bonds, price(5 + MATURITIES))
    assert_mean(discount * final[:, 40:42], np.exp(MODEL.state[3:] - 5 * np.array([0.02, 0.05])))

    strike, s = 0.8, bond_volatility(5, 5)
    d = np.log(price(10) / (strike * price(5))) / s + s / 2
    call = price(10) * norm.cdf(d) - strike * price(5) * norm.cdf(d - s)
    assert_mean(discount[:, 0] * np.maximum(bonds[:, 19] - strike, 0), call)


def test_the_start_is_exactly_the_last_curve_in_the_data():
    paths = get_afns_simulation(10, 20_000, "quarter", measure="risk_neutral", seed=1)
    np.testing.assert_allclose(paths.start[:40], MODEL.curve_yields, atol=1e-13)
    assert paths.start["discount_factor"] == 1
    assert_mean(paths.discount_factor.to_numpy().T, np.exp(-MATURITIES * MODEL.curve_yields))


def test_beyond_the_curve_the_last_forward_rate_holds():
    curve = pd.Series({1: 0.02, 2: 0.03})
    paths = get_afns_simulation(30, 20_000, "year", measure="risk_neutral", seed=1, curve=curve)
    assert_mean(paths.discount_factor.iloc[-1].to_numpy(), np.exp(-0.06 - 28 * 0.04))


def test_the_reports_martingale_tests_catch_a_wrong_drift():
    assert max(abs(test.statistic) for test in martingale_tests(MODEL, "year", 20_000, 1)) < 4
    steps = MODEL.risk_neutral.model_copy(update={"year": MODEL.risk_neutral.quarter})
    wrong = martingale_tests(MODEL.model_copy(update={"risk_neutral": steps}), "year", 20_000, 1)
    assert max(abs(test.statistic) for test in wrong) > 10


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
