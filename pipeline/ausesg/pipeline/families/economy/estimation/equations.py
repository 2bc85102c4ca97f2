"""The economy's linear core: the equations of docs/economy.md, and the matrices that they make.

    next month's states = transition @ states + IMPACT @ shocks

`s.name` is the unit vector of a state, `e.name` that of a shock, and `c.name` is a coefficient of
`economy.dynamics`. So a drift, written out in them, evaluates to its own row of a matrix. For
example, dc_H = (beta_HM M - kappa_H c_H) dt + eps_house_cycle gives the row `house_cycle` of the
transition: 1 - kappa_H / 12 in its own column, and plus or minus beta_HM / 12 in the columns of the
four states in M. Its row of IMPACT has a 1 in the column of the shock `house_cycle`.

Each section of the manual is one function below, whose docstring maps symbols to names. Time is in
years, and `_bar` marks a long-run mean. Indices and the income yields are in logs, and unemployment
is a log odds. Interest rates and the mortgage margin are shadow rates, before their soft floors.
"""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from ausesg.generators.core.variables import Array
from ausesg.pipeline.families.economy.estimation.states import (
    LONG_RUN_MEANS,
    MOVING_STATES,
    SHOCKS,
    STATES,
    TEN_YEAR_YIELD,
    e,
    s,
)
from ausesg.pipeline.settings.economy import Dynamics

Coefficients = SimpleNamespace


class Equation(NamedTuple):
    """d state = drift dt + shock."""

    drift: Array = np.zeros(len(STATES))  # a year: the weight on each state
    shock: Array = np.zeros(len(SHOCKS))  # the weight on each shock


def transition(coefficients: Mapping[str, float]) -> Array:
    """The matrix (state, state) of one month's Euler step: I + drifts / 12."""
    drifts = np.array([equation.drift for equation in _equations(coefficients)])
    return np.eye(len(STATES)) + drifts / 12


def _equations(coefficients: Mapping[str, float]) -> list[Equation]:
    """One equation for each state, in the order of STATES."""
    c = Coefficients(**coefficients)
    by_state = {
        **_recessions(c),
        **_inflation(c),
        **_gdp_and_unemployment(c),
        **_interest_rates(c),
        **_wages(c),
        **_rents_and_houses(c),
        **_shares_and_the_dollar(c),
    }
    constant_means = [Equation() for _ in LONG_RUN_MEANS]
    return [by_state[name] for name in MOVING_STATES] + constant_means


# Four symbols recur in the blocks below: the recession state R (s.recession), the 10-year yield L
# (TEN_YEAR_YIELD = s.inflation_trend + s.real_long), and M and A, which are these two.
POLICY_TIGHTNESS = s.short - (TEN_YEAR_YIELD - s.mean_spread)  # M = i - (L - s_bar)


def _growth_above_trend(c: Coefficients) -> Array:
    """A = g + rho_g R, where g is s.growth_cycle and rho_g is c.growth_in_recession."""
    return s.growth_cycle + c.growth_in_recession * s.recession


def _recessions(c: Coefficients) -> dict[str, Equation]:
    """Recessions, and the bear markets that open them. shocks.py has their jumps.

    R  s.recession     kappa_R  c.recession_pull
    B  s.bear_market   kappa_B  c.bear_market_pull
    """
    return {
        # dR = -kappa_R R dt + eps_recession
        "recession": Equation(-c.recession_pull * s.recession, e.recession),
        # dB = -kappa_B B dt + eps_recession
        "bear_market": Equation(-c.bear_market_pull * s.bear_market, e.recession),
    }


def _inflation(c: Coefficients) -> dict[str, Equation]:
    """Inflation.

    pi*     s.inflation_trend   kappa_pi*  c.inflation_trend_pull   beta_piA   c.inflation_on_growth
    pi      s.inflation_cycle   gamma_pi   c.inflation_trend_gain   theta_CPI  c.price_noise_share
    pi_bar  s.mean_inflation    kappa_pi   c.inflation_cycle_pull   kappa_n    c.noise_pull
    n_CPI   s.price_noise
    """
    return {
        # dpi* = (kappa_pi* (pi_bar - pi*) + gamma_pi pi) dt + eps_inflation_trend
        "inflation_trend": Equation(
            c.inflation_trend_pull * (s.mean_inflation - s.inflation_trend)
            + c.inflation_trend_gain * s.inflation_cycle,
            e.inflation_trend,
        ),
        # dpi = (beta_piA A - kappa_pi pi) dt + eps_inflation_cycle
        "inflation_cycle": Equation(
            c.inflation_on_growth * _growth_above_trend(c)
            - c.inflation_cycle_pull * s.inflation_cycle,
            e.inflation_cycle,
        ),
        # d ln CPI = (pi* + pi) dt + dN_CPI, where dN_k = -theta_k kappa_n n_k dt + eps_k
        "CPI": Equation(
            s.inflation_trend
            + s.inflation_cycle
            - c.price_noise_share * c.noise_pull * s.price_noise,
            e.CPI,
        ),
        # dn_k = -kappa_n n_k dt + eps_k
        "price_noise": Equation(-c.noise_pull * s.price_noise, e.CPI),
    }


def _gdp_and_unemployment(c: Coefficients) -> dict[str, Equation]:
    """GDP and unemployment. Their noises, N_k and n_k, move as the CPI's do.

    g*         s.growth_trend         u        s.unemployment
    g          s.growth_cycle         u_bar    s.mean_unemployment
    g_bar      s.mean_growth          n_u      s.survey_noise
    n_GDP      s.output_noise         c_H      s.house_cycle
    kappa_g*   c.growth_trend_pull    kappa_u  c.unemployment_pull
    kappa_g    c.growth_cycle_pull    beta_uA  c.unemployment_on_growth
    beta_gM    c.growth_on_policy     rho_u    c.unemployment_in_recession
    beta_gH    c.growth_on_houses     theta_u  c.survey_noise_share
    theta_GDP  c.output_noise_share
    """
    growth_above_trend = _growth_above_trend(c)
    return {
        # dg* = kappa_g* (g_bar - g*) dt + eps_growth_trend
        "growth_trend": Equation(
            c.growth_trend_pull * (s.mean_growth - s.growth_trend), e.growth_trend
        ),
        # dg = (beta_gM M + beta_gH c_H - kappa_g g) dt + eps_growth_cycle
        "growth_cycle": Equation(
            c.growth_on_policy * POLICY_TIGHTNESS
            + c.growth_on_houses * s.house_cycle
            - c.growth_cycle_pull * s.growth_cycle,
            e.growth_cycle,
        ),
        # d ln GDP = (g* + A) dt + dN_GDP
        "GDP": Equation(
            s.growth_trend
            + growth_above_trend
            - c.output_noise_share * c.noise_pull * s.output_noise,
            e.GDP,
        ),
        "output_noise": Equation(-c.noise_pull * s.output_noise, e.GDP),
        # du = (kappa_u (u_bar - u) + beta_uA A + rho_u R) dt + dN_u
        "unemployment": Equation(
            c.unemployment_pull * (s.mean_unemployment - s.unemployment)
            + c.unemployment_on_growth * growth_above_trend
            + c.unemployment_in_recession * s.recession
            - c.survey_noise_share * c.noise_pull * s.survey_noise,
            e.unemployment,
        ),
        "survey_noise": Equation(-c.noise_pull * s.survey_noise, e.unemployment),
    }


def _interest_rates(c: Coefficients) -> dict[str, Equation]:
    """Interest rates. The stored name `bend` is the manual's curvature.

    l      s.real_long              kappa_l   c.long_pull         kappa_i   c.short_pull
    l*     s.real_trend             beta_lM   c.long_on_policy    beta_ib   c.short_on_bend
    l_bar  s.mean_real_rate         beta_lA   c.long_on_growth    beta_ipi  c.short_on_inflation
    i      s.short                  kappa_l*  c.real_trend_pull   beta_iA   c.short_on_growth
    s_bar  s.mean_spread            gamma_l   c.real_trend_gain   beta_iu   c.short_on_unemployment
    b      s.bend                   kappa_b   c.bend_pull         rho_i     c.short_in_recession
    f      s.ultimate               kappa_f   c.ultimate_pull     b_bar     s.mean_bend
    q      s.ripple                 kappa_q   c.ripple_pull       p_bar     s.mean_premium
    p      s.premium                kappa_p   c.premium_pull      m_bar     s.mean_mortgage_margin
    m      s.margin                 kappa_m   c.margin_pull
    """
    growth_above_trend = _growth_above_trend(c)
    return {
        # dl = (kappa_l (l* - l) + beta_lM M + beta_lA A) dt + eps_long
        "real_long": Equation(
            c.long_pull * (s.real_trend - s.real_long)
            + c.long_on_policy * POLICY_TIGHTNESS
            + c.long_on_growth * growth_above_trend,
            e.long,
        ),
        # dl* = (kappa_l* (l_bar - l*) + gamma_l (l - l*)) dt
        "real_trend": Equation(
            c.real_trend_pull * (s.mean_real_rate - s.real_trend)
            + c.real_trend_gain * (s.real_long - s.real_trend)
        ),
        # di = (-kappa_i M + beta_ib (b - b_bar) + beta_ipi pi + beta_iA A + beta_iu (u - u_bar)
        #       + rho_i R) dt + eps_short
        "short": Equation(
            -c.short_pull * POLICY_TIGHTNESS
            + c.short_on_bend * (s.bend - s.mean_bend)
            + c.short_on_inflation * s.inflation_cycle
            + c.short_on_growth * growth_above_trend
            + c.short_on_unemployment * (s.unemployment - s.mean_unemployment)
            + c.short_in_recession * s.recession,
            e.short,
        ),
        # db = kappa_b (b_bar - b) dt + eps_bend
        "bend": Equation(c.bend_pull * (s.mean_bend - s.bend), e.bend),
        # df = kappa_f (L + s_bar / 2 - f) dt + eps_ultimate
        "ultimate": Equation(
            c.ultimate_pull * (TEN_YEAR_YIELD + s.mean_spread / 2 - s.ultimate), e.ultimate
        ),
        # dq = -kappa_q q dt + eps_ripple
        "ripple": Equation(-c.ripple_pull * s.ripple, e.ripple),
        # dp = kappa_p (p_bar - p) dt + eps_premium
        "premium": Equation(c.premium_pull * (s.mean_premium - s.premium), e.premium),
        # dm = kappa_m (m_bar - m) dt + eps_margin
        "margin": Equation(c.margin_pull * (s.mean_mortgage_margin - s.margin), e.margin),
    }


def _wages(c: Coefficients) -> dict[str, Equation]:
    """Wages.

    c_W  s.wage_cycle   kappa_cW  c.wage_cycle_pull   beta_WA  c.wages_on_growth
    G_W  s.wage_gap     gamma_W   c.wage_catch_up     w_bar    s.mean_real_wages
    n_W  s.wage_noise   kappa_W   c.wage_noise_pull
    """
    # a = w_bar + (g* - g_bar) / 2
    productivity = s.mean_real_wages + (s.growth_trend - s.mean_growth) / 2
    # w = pi* + a + c_W - gamma_W G_W
    wage_growth = s.inflation_trend + productivity + s.wage_cycle - c.wage_catch_up * s.wage_gap
    cpi = _inflation(c)["CPI"]
    return {
        # d ln wages = (w - kappa_W n_W) dt + eps_wages
        "wages": Equation(wage_growth - c.wage_noise_pull * s.wage_noise, e.wages),
        # dn_W = -kappa_W n_W dt + eps_wages
        "wage_noise": Equation(-c.wage_noise_pull * s.wage_noise, e.wages),
        # dc_W = (beta_WA A - kappa_cW c_W) dt + eps_wage_cycle
        "wage_cycle": Equation(
            c.wages_on_growth * _growth_above_trend(c) - c.wage_cycle_pull * s.wage_cycle,
            e.wage_cycle,
        ),
        # dG_W = (w - a) dt - d ln CPI
        "wage_gap": Equation(wage_growth - productivity - cpi.drift, -cpi.shock),
    }


def _rents_and_houses(c: Coefficients) -> dict[str, Equation]:
    """Rents and houses. Rents have no state, as they are the rental yield times the house price.

    ln H    s.home_index          beta_HA  c.house_on_growth      c_E       s.rent_cycle
    c_H     s.house_cycle         rho_H    c.house_in_recession   n_E       s.rent_gap
    x_H     s.house_trend         gamma_H  c.house_valuation      e_bar     s.mean_real_rents
    ln Y    s.rental_yield        beta_HM  c.house_on_policy      kappa_E   c.rent_gap_pull
    ln Y_0  s.mean_rental_yield   kappa_H  c.house_cycle_pull     kappa_cE  c.rent_cycle_pull
    pi*     s.inflation_trend     kappa_x  c.house_trend_pull     beta_EA   c.rents_on_growth
    R       s.recession           M        POLICY_TIGHTNESS       A         growth_above_trend

    The fit holds gamma_H and kappa_x at zero, and then centres Y_0 on today's yield: see
    posterior.py. A rental yield in a user's market moves it, in start_from_market.py.
    """
    growth_above_trend = _growth_above_trend(c)
    # d ln rents = (pi* + e_bar + c_E - kappa_E n_E) dt + eps_rents
    rents = Equation(
        s.inflation_trend + s.mean_real_rents + s.rent_cycle - c.rent_gap_pull * s.rent_gap, e.rents
    )
    # d ln H = (pi* + e_bar + x_H + c_H + beta_HA A + rho_H R + gamma_H ln(Y / Y_0)) dt
    #          + eps_home_index
    houses = Equation(
        s.inflation_trend
        + s.mean_real_rents
        + s.house_trend
        + s.house_cycle
        + c.house_on_growth * growth_above_trend
        + c.house_in_recession * s.recession
        + c.house_valuation * (s.rental_yield - s.mean_rental_yield),
        e.home_index,
    )
    return {
        "home_index": houses,
        # d ln Y = d ln rents - d ln H
        "rental_yield": Equation(rents.drift - houses.drift, rents.shock - houses.shock),
        # dn_E = -kappa_E n_E dt + eps_rents
        "rent_gap": Equation(-c.rent_gap_pull * s.rent_gap, e.rents),
        # dc_E = (beta_EA A - kappa_cE c_E) dt + eps_rent_cycle
        "rent_cycle": Equation(
            c.rents_on_growth * growth_above_trend - c.rent_cycle_pull * s.rent_cycle, e.rent_cycle
        ),
        # dc_H = (beta_HM M - kappa_H c_H) dt + eps_house_cycle
        "house_cycle": Equation(
            c.house_on_policy * POLICY_TIGHTNESS - c.house_cycle_pull * s.house_cycle, e.house_cycle
        ),
        # dx_H = -kappa_x x_H dt
        "house_trend": Equation(-c.house_trend_pull * s.house_trend),
    }


def _shares_and_the_dollar(c: Coefficients) -> dict[str, Equation]:
    """Shares and the dollar. Each share index is a trend line, plus a gap G from it.

    ln S          s.ASX200                   beta_Sl      c.shares_on_rates
    G_S           s.share_gap                beta_Spi     c.shares_on_inflation
    G_V           s.world_share_gap          rho_S        c.shares_in_recession
    mu_bar        s.mean_real_shares         gamma_S      c.share_valuation
    mu_bar_V      s.mean_real_world_shares   kappa_delta  c.dividend_pull
    ln delta      s.dividend_yield           kappa_X      c.dollar_pull
    ln delta_bar  s.mean_dividend_yield      rho_X        c.dollar_in_recession
    ln X          s.AUD                      ln X_bar     s.mean_AUD
    """
    # D = beta_Sl (l - l_bar) + beta_Spi pi + rho_S (kappa_B / kappa_R) B. In all, the last term
    # takes as much as rho_S R would, but sooner.
    from_the_economy = (
        c.shares_on_rates * (s.real_long - s.mean_real_rate)
        + c.shares_on_inflation * s.inflation_cycle
        + c.shares_in_recession * c.bear_market_pull / c.recession_pull * s.bear_market
    )
    # dG_S = (D - gamma_S G_S) dt + eps_ASX200
    gap = Equation(from_the_economy - c.share_valuation * s.share_gap, e.ASX200)
    # dG_V = (D - gamma_S G_V) dt + eps_world_shares + eps_AUD
    world_gap = Equation(
        from_the_economy - c.share_valuation * s.world_share_gap, e.world_shares + e.AUD
    )
    # d ln hedged = (pi* + mu_bar_V) dt + dG_V
    hedged = Equation(
        s.inflation_trend + s.mean_real_world_shares + world_gap.drift, world_gap.shock
    )
    # d ln X = (kappa_X ln(X_bar / X) + rho_X R) dt + eps_AUD
    dollar = Equation(
        c.dollar_pull * (s.mean_AUD - s.AUD) + c.dollar_in_recession * s.recession, e.AUD
    )
    return {
        "share_gap": gap,
        "world_share_gap": world_gap,
        # d ln S = (pi* + mu_bar) dt + dG_S
        "ASX200": Equation(s.inflation_trend + s.mean_real_shares + gap.drift, gap.shock),
        # d ln delta = kappa_delta ln(delta_bar / delta) dt + eps_dividends - dG_S
        "dividend_yield": Equation(
            c.dividend_pull * (s.mean_dividend_yield - s.dividend_yield) - gap.drift,
            e.dividends - gap.shock,
        ),
        "AUD": dollar,
        "world_shares_hedged": hedged,
        # d ln unhedged = d ln hedged - d ln X
        "world_shares": Equation(hedged.drift - dollar.drift, hedged.shock - dollar.shock),
    }


# The matrix (state, shock). No coefficient enters it, so none is given a value.
IMPACT = np.array(
    [equation.shock for equation in _equations(dict.fromkeys(Dynamics.model_fields, np.nan))]
)
