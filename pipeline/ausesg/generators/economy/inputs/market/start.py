"""Start the economy model from a market of the user's."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from ausesg.basics.errors import InputError, listing, require_choice
from ausesg.generators.core.bounds import unbounded
from ausesg.generators.economy import curve
from ausesg.generators.economy.inputs.market.schema import FLAT, FOR_PRICING, Market, Points
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.real_world.state import RealWorld
from ausesg.generators.economy.risk_neutral.parameters import RiskNeutral
from ausesg.generators.economy.variables import INDICES, LONGEST, RATES, READOUT, WITH_INCOME

STALE_DAYS = 366
LOWEST = -0.015  # no government's curve has been lower: Switzerland's reached about -1.2%
HEADROOM = 0.005  # between a floor that had to be lowered and the curve's lowest yield
MATURITIES = np.arange(1, 4 * LONGEST + 1) / 4


def on_curve(model: EconomyModel, market: Market, zeros: Points) -> EconomyModel:
    """With the market's date and curve, before any shift. A flat curve stays flat."""
    changes: dict[str, object] = {"start_date": market.date or model.start_date}
    if zeros:
        changes["curve_maturities"], changes["curve_yields"] = np.array(sorted(zeros.items())).T
    if market.ultimate_forward is not None:
        changes["ultimate_forward"] = market.ultimate_forward
    elif isinstance(market.curve, float):
        changes["ultimate_forward"] = zeros[FLAT]
    return model.model_copy(update=changes)


def restart(model: EconomyModel, market: Market, measure: str) -> EconomyModel:
    """A model that is on the market's curve, from its shift, breakeven inflation and levels.

    Extrapolated yields are linear in the points and the ultimate forward rate, with weights that
    sum to 1. So adding the shift to all of those adds it to every yield.
    """
    shifted = {
        "curve_yields": model.curve_yields + market.shift,
        "ultimate_forward": model.ultimate_forward + market.shift,
    }
    model = model.model_copy(update=shifted)
    offered = [
        v.name for v in model.variables if v.name in INDICES + RATES and v.name != "real_yield"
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
    world, tau = model.real_world, MATURITIES
    yields, position = model.starting_yields(tau), world.states.index
    if yields.min() <= world.floor:
        if (lowest := yields.min() - market.shift) < min(LOWEST, world.floor):
            raise InputError(
                f"market: curve reaches {lowest:.2%} at {tau[yields.argmin()]:g} years, and the "
                f"floor of real-world yields makes way only for a curve above {LOWEST:.1%}. "
                "Correct the curve or ultimate_forward. For a stress, use shift."
            )
        world = world.model_copy(update={"floor": float(yields.min()) - HEADROOM})
    shadow = unbounded(yields, world.floor, world.softness)
    starts = {name: world.start(name) for name in ("short", "bend", "long")}
    if market.has_curve or market.shift:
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
            if level <= (bills := yields[0] - market.shift):  # a shift keeps the margin
                raise InputError(
                    f"market: levels.mortgage_rate is {level:.2%}, but must lie above the 3-month "
                    f"yield, {bills:.2%}. Correct one of them."
                )
            starts["margin"] = float(unbounded(level - bills, 0, world.softness))
            continue
        readout = READOUT[name]
        if name == "unemployment_rate" and world.ceiling and level >= world.ceiling:
            raise InputError(
                f"market: levels.{name} is {level:.1%}, but must lie below the model's ceiling of "
                f"{world.ceiling:.1%}. Correct it."
            )
        starts[readout] = world.unlevel(readout, level)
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
    income = {price: levels.get(paid) for price, paid in WITH_INCOME.values()}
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


def warnings(fitted: EconomyModel, market: Market) -> Iterator[str]:
    late = (
        date.fromisoformat(market.date or fitted.start_date) - date.fromisoformat(fitted.start_date)
    ).days
    if late > STALE_DAYS:
        yield (
            f"the market's date is {late / 30.44:.0f} months after the calibration's data end, "
            f"on {fitted.start_date}. What the market does not set is still as of then; recalibrate"
        )
    if late < 0:
        yield f"the market's date is before the calibration's data end, on {fitted.start_date}"


def notes(fitted: EconomyModel, model: EconomyModel, market: Market, measure: str) -> Iterator[str]:
    if market.date not in (None, fitted.start_date) and not market.has_curve:
        yield f"the curve is that of {fitted.start_date}"
    if source := market.curve_source:
        part = f"the row for {source.date}" if source.date else f"the column {source.series!r}"
        yield (
            f"the curve is {part} in {source.file}, read in "
            f"{'per cent' if source.unit == 'percent' else 'decimals'} (SHA-256 {source.sha256})"
        )
    continuous = [key for key in ("breakeven", "ultimate_forward") if getattr(market, key)]
    if continuous and market.compounding not in (None, "continuous"):
        yield f"compounding applies to the curve alone, and not to {listing(continuous)}"
    if market.shift:
        yield f"every starting yield, nominal and real, is shifted by {1e4 * market.shift:+g} bp"
    if (floor := model.real_world.floor) != fitted.real_world.floor:
        yield (
            f"to start from this curve, the floor under yields is lowered from "
            f"{fitted.real_world.floor:.2%} to {floor:.2%}"
        )
    unused = [key for key in FOR_PRICING if getattr(market, key)]
    if measure == "risk_neutral":
        used = ("CPI", *fitted.risk_neutral.assets, *(paid for _, paid in WITH_INCOME.values()))
        unused = [f"levels.{name}" for name in market.levels if name not in used]
    if unused:
        yield f"{measure.replace('_', '-')} paths do not use the market's {listing(unused)}"
