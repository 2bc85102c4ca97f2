"""Start the economy model from a market of the user's."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from ausesg.errors import InputError, listing, require_choice
from ausesg.models.bounds import unbounded
from ausesg.models.economy import curve, volatility
from ausesg.models.economy.inputs import Market, Swaption
from ausesg.models.economy.model import EconomyModel
from ausesg.models.economy.outputs import INDICES, LONGEST, RATES
from ausesg.models.economy.real_world import RealWorld
from ausesg.models.economy.risk_neutral import NOMINAL, Bonds, RiskNeutral, monthly_step

STALE_DAYS = 366
CLOSE_ENOUGH = 0.001  # of a Black volatility
SWAPTION_ERROR = 0.0005  # beyond which a fit gets a warning
MOST_VARIANCE = 2.4  # of ln(discount factor): 100,000 paths then give a bond to 1%


def restart(model: EconomyModel, market: Market, measure: str) -> EconomyModel:
    """The same model from this date, curve, breakeven inflation and levels."""
    changes: dict[str, object] = {"start_date": market.date or model.start_date}
    if market.curve:
        changes["curve_maturities"], changes["curve_yields"] = np.array(
            sorted(market.curve.items())
        ).T
    if market.ultimate_forward is not None:
        changes["ultimate_forward"] = market.ultimate_forward
    model = model.model_copy(update=changes)
    offered = [
        v.name for v in model.variables if v.name in INDICES | RATES and v.name != "real_yield"
    ]
    for name, level in market.levels.items():
        require_choice("market: levels", name, offered)
        if name in RATES and level > 0.25:
            raise InputError(f"market: levels.{name} is {level:g}. Write decimals: 0.04 for 4%.")
    neutral = _neutral(model, market)
    if measure == "risk_neutral":
        return model.model_copy(update={"risk_neutral": neutral})
    breakeven = float(neutral.starting_breakeven(np.array([curve.LONG]))[0])
    return model.model_copy(update={"real_world": _world(model, market, breakeven)})


def _world(model: EconomyModel, market: Market, breakeven: float) -> RealWorld:
    """News lasts: the trends move with the long rate and with breakeven inflation."""
    world, tau = model.real_world, np.arange(1, 4 * LONGEST + 1) / 4
    yields, position = model.starting_yields(tau), world.states.index
    if yields.min() <= world.floor:
        raise InputError(
            f"market: curve reaches {yields.min():.2%} at {tau[yields.argmin()]:g} years, and "
            f"real-world yields have a floor of {world.floor:.2%}. Correct the curve or "
            "ultimate_forward, or lower economy.floor in params.yaml and recalibrate."
        )
    shadow = unbounded(yields, world.floor, world.softness)
    starts = {name: world.start(name) for name in ("short", "bend", "long")}
    if market.curve:
        short, long, inner = shadow[0], shadow[tau == curve.LONG][0], tau < curve.LONG
        bend = float(curve.bend(tau[inner], shadow[inner], short, long))
        starts = {"short": short, "bend": bend, "long": long}
    starts |= {"breakeven": breakeven, "ultimate": model.ultimate_forward}

    state, trend = world.state.copy(), position("inflation_trend")
    inflation = (breakeven - world.start("breakeven")) / world.readouts["breakeven"][trend]
    state[trend] += inflation
    state[position("real_trend")] += starts["long"] - world.start("long") - inflation
    for name, level in market.levels.items():
        if name == "mortgage_rate":
            if level <= yields[0]:
                raise InputError(
                    f"market: levels.mortgage_rate is {level:.2%}, but must lie above the 3-month "
                    f"yield, {yields[0]:.2%}. Correct one of them."
                )
            starts["margin"] = float(unbounded(level - yields[0], 0, world.softness))
            continue
        readout = name.removesuffix("_rate")
        starts[readout] = np.log(level)
        if name in ("AUD", "rental_yield"):  # whose long-run levels are set from today's
            state[position(f"mean_{name}")] += starts[name] - world.start(name)
    return world.model_copy(update={"state": state}).pinned(starts)


def _neutral(model: EconomyModel, market: Market) -> RiskNeutral:
    own, levels = model.risk_neutral, market.levels
    changes: dict[str, object] = {"CPI": levels.get("CPI", own.CPI)}
    if market.breakeven:
        changes["breakeven_maturities"], changes["breakeven"] = np.array(
            sorted(market.breakeven.items())
        ).T
    income = {"ASX200": levels.get("dividend_yield"), "home_index": levels.get("rental_yield")}
    income |= dict(market.income_yields.items())
    changes["assets"] = {
        name: asset.model_copy(
            update={
                "start": levels.get(name, asset.start),
                "income_yield": asset.income_yield if income.get(name) is None else income[name],
            }
        )
        for name, asset in own.assets.items()
    }
    return own.model_copy(update=changes)


def with_volatilities(model: EconomyModel, market: Market, years: int) -> EconomyModel:
    """Fitted to the swaptions first, as the assets' own volatilities depend on the rates'."""
    own = model.risk_neutral
    if market.swaptions:
        from ausesg.models.economy.swaptions import fit_rates  # scipy is slow to load

        quoted = [(quote.expiry, quote.tenor) for quote in market.swaptions]
        if len(set(quoted)) < len(quoted):
            raise InputError("market: swaptions repeats an expiry and tenor. Give each once.")
        rates = fit_rates(market.swaptions, model.starting_yields, own.rates)
        own = own.model_copy(update={"rates": rates, "month": monthly_step(rates, own.inflation)})
    assets = dict(own.assets)
    for name, terms in market.volatilities.items():
        variances = [term * terms[term] ** 2 for term in sorted(terms)]
        if variances != sorted(variances):
            raise InputError(
                f"market: volatilities.{name} gives a longer option less variance than a shorter "
                "one, which no paths can. Correct the terms."
            )
        assets[name] = volatility.matched(assets[name], own.month, terms)
        months = min(12 * years, int(12 * max(terms)), volatility.MONTHS)
        ours = volatility.black_volatilities(assets[name], own.month, months or 1)
        if len(
            missed := np.flatnonzero(ours > volatility.asked(terms, months or 1) + CLOSE_ENOUGH)
        ):
            raise InputError(
                f"market: volatilities.{name} is less than the rates alone give it from "
                f"{missed[0] / 12:.0f} years on, where it cannot be under {ours[missed[0]]:.1%}. "
                "Raise it for the long terms, or shorten the horizon."
            )
    return model.model_copy(update={"risk_neutral": own.model_copy(update={"assets": assets})})


def doubts(
    fitted: EconomyModel, model: EconomyModel, market: Market, measure: str, years: int
) -> Iterator[str]:
    """Warnings. `fitted` is as it was calibrated."""
    late = (date.fromisoformat(model.start_date) - date.fromisoformat(fitted.start_date)).days
    if late > STALE_DAYS:
        yield (
            f"the market's date is {late / 30.44:.0f} months after the calibration's data end, "
            f"on {fitted.start_date}. What the market does not set is still as of then; recalibrate"
        )
    if late < 0:
        yield f"the market's date is before the calibration's data end, on {fitted.start_date}"
    if measure == "risk_neutral" and market.swaptions:
        if (
            worst := max(abs(ours - s.volatility) for s, ours in _swaptions(model, market))
        ) > SWAPTION_ERROR:
            yield f"the fit misses a swaption's volatility by {1e4 * worst:.0f} bp"
        if (
            Bonds(model.risk_neutral.month, NOMINAL, model.starting_yields, 12 * years).variance[-1]
            > MOST_VARIANCE
        ):
            yield "rates fitted to the swaptions are so persistent that far prices need many paths"


def _swaptions(model: EconomyModel, market: Market) -> list[tuple[Swaption, float]]:
    from ausesg.models.economy.swaptions import normal_volatility

    rates, yields = model.risk_neutral.rates, model.starting_yields
    return [(s, normal_volatility(rates, yields, s.expiry, s.tenor)) for s in market.swaptions]


def notes(
    fitted: EconomyModel, model: EconomyModel, market: Market, measure: str, years: int
) -> Iterator[str]:
    if model.start_date != fitted.start_date and not market.curve:
        yield f"the curve is that of {fitted.start_date}"
    if measure != "risk_neutral":
        if unused := [
            k for k in ("volatilities", "income_yields", "swaptions") if getattr(market, k)
        ]:
            yield f"real-world paths do not use the market's {listing(unused)}"
        return
    own = model.risk_neutral
    yield "rates: " + ", ".join(f"{name} {value:.4g}" for name, value in own.rates)
    for quote, ours in _swaptions(model, market) if market.swaptions else ():
        yield (
            f"swaption {quote.expiry:g} into {quote.tenor:g} years: "
            f"quoted {1e4 * quote.volatility:.1f} bp, fitted {1e4 * ours:.1f}, "
            f"error {1e4 * (ours - quote.volatility):+.1f}"
        )
    terms = sorted({min(term, years) for term in (1, 10, 30, 60)})
    for name in ("ASX200", "home_index"):
        black = volatility.black_volatilities(own.assets[name], own.month, 12 * terms[-1])
        by_term = listing(f"{black[12 * term - 1]:.1%} at {term}" for term in terms)
        income = own.assets[name].income_yield
        yield f"{name}: income yield {income:.2%}; Black volatility by years {by_term}"
