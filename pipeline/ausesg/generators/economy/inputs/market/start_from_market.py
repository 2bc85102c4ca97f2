"""Start the economy model from a user's market: its date, its curve and its levels."""

from collections.abc import Iterator, Mapping
from datetime import date

import numpy as np

from ausesg.basics.errors import InputError, listing, require_choice
from ausesg.basics.remarks import Code, Noted, Remark, as_remarks
from ausesg.generators.core.bounds import unbounded
from ausesg.generators.core.model import Plan
from ausesg.generators.core.variables import Array
from ausesg.generators.economy import curve
from ausesg.generators.economy.inputs.given import HIGHEST_RATE, require_possible
from ausesg.generators.economy.inputs.market.doubts import doubts
from ausesg.generators.economy.inputs.market.rate_fit import fit_to_swaptions
from ausesg.generators.economy.inputs.market.reading import recorded, zero_yields
from ausesg.generators.economy.inputs.market.schema import FLAT_TERM, FOR_PRICING, Market, Points
from ausesg.generators.economy.inputs.market.volatilities import fit_to_volatilities
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.real_world.state import RealWorld
from ausesg.generators.economy.risk_neutral.parameters import RiskNeutral
from ausesg.generators.economy.variables import (
    INDICES,
    LONGEST_MATURITY,
    RATES,
    READOUT,
    UNEMPLOYMENT_ODDS,
    WITH_INCOME,
)

STALE_DAYS = 366
LOWEST_CURVE = -0.015  # no government's has been lower: Switzerland's reached about -1.2%
ROOM_ABOVE_FLOOR = 0.005  # between a floor that had to be lowered and the curve's lowest yield
EVERY_QUARTER = np.arange(1, 4 * LONGEST_MATURITY + 1) / 4  # as terms in years


def start_from_market(
    fitted: EconomyModel, as_read: Noted[Market], measure: str, years: int
) -> Noted[EconomyModel]:
    """The market's curve must be points, and no longer a file."""
    levels = as_read.value.levels
    of_satellites = {name: levels[name] for name in levels if name in fitted.satellite_names()}
    of_core = {name: levels[name] for name in levels if name not in of_satellites}
    market = as_read.value.model_copy(update={"levels": of_core})

    zeros = zero_yields(market)
    warnings = as_read.warnings + as_remarks(doubts(market, zeros), Code.LIKELY_SLIP)
    unshifted = _on_curve(fitted, market, zeros)
    try:
        model = _restarted(unshifted, market, measure) if recorded(market) else fitted
    except InputError as error:  # a slip may be its cause
        lines = [str(error), *(f"Also, {warning.text}." for warning in warnings)]
        raise InputError("\n".join(lines)) from None
    warnings += as_remarks(_date_warnings(fitted, market), Code.MARKET_DATE)
    notes = as_remarks(_notes(fitted, model, market, measure)) + as_read.notes

    if measure == "risk_neutral":
        # The rates come first, as the assets' Black volatilities depend on them.
        yields = unshifted.starting_yields
        rates = fit_to_swaptions(model.risk_neutral, market.swaptions, yields, years)
        assets = fit_to_volatilities(rates.value, market, years)
        model = model.model_copy(update={"risk_neutral": assets.value})
        warnings += assets.warnings + rates.warnings
        notes += rates.notes + assets.notes

    if unused := [f"levels.{name}" for name in of_satellites if name not in model.offered(measure)]:
        notes.append(Remark(_not_used(measure, unused)))
    notes += as_remarks(_unemployment_notes(model, levels, measure))
    return Noted(_with_satellite_levels(model, of_satellites, measure), warnings, notes)


def _on_curve(model: EconomyModel, market: Market, zeros: Points) -> EconomyModel:
    """With the market's date and curve, before any shift. A flat curve stays flat."""
    changes: dict[str, object] = {"start_date": market.date or model.start_date}
    if zeros:
        changes["curve_maturities"], changes["curve_yields"] = _terms_and_rates(zeros)
    if market.ultimate_forward is not None:
        changes["ultimate_forward"] = market.ultimate_forward
    elif isinstance(market.curve, float):
        changes["ultimate_forward"] = zeros[FLAT_TERM]
    return model.model_copy(update=changes)


def _terms_and_rates(points: Points) -> Array:
    return np.array(sorted(points.items())).T


def _restarted(model: EconomyModel, market: Market, measure: str) -> EconomyModel:
    """A model that is on the market's curve, from its shift, breakeven inflation and levels.

    Extrapolated yields are linear in the points and the ultimate forward rate, with weights that
    sum to 1. So adding the shift to all of those adds it to every yield.
    """
    shifted = {
        "curve_yields": model.curve_yields + market.shift,
        "ultimate_forward": model.ultimate_forward + market.shift,
    }
    model = model.model_copy(update=shifted)
    _check_levels(model, market.levels)
    neutral = _risk_neutral_start(model.risk_neutral, market)
    if measure == "risk_neutral":
        return model.model_copy(update={"risk_neutral": neutral})
    breakeven = float(neutral.starting_breakeven(np.array([curve.LONG_TERM]))[0])
    return model.model_copy(update={"real_world": _real_world_start(model, market, breakeven)})


def _check_levels(model: EconomyModel, levels: Mapping[str, float]) -> None:
    names = [variable.name for variable in model.variables]
    offered = [name for name in names if name in INDICES + RATES and name != "real_yield"]
    for name, level in levels.items():
        require_choice("market: levels", name, offered)
        if name in RATES and level > HIGHEST_RATE:
            raise InputError(f"market: levels.{name} is {level:g}. Write decimals: 0.04 for 4%.")


def _real_world_start(model: EconomyModel, market: Market, breakeven: float) -> RealWorld:
    """`breakeven` is the 10-year rate."""
    yields = model.starting_yields(EVERY_QUARTER)
    world = _with_floor_under(model.real_world, yields, market.shift)

    starts = {name: world.start(name) for name in ("short", "bend", "long")}  # by readout
    if market.has_curve or market.shift:
        starts = _curve_factors(unbounded(yields, world.floor, world.softness))
    starts["breakeven"] = breakeven
    starts["ultimate"] = model.ultimate_forward
    for name, level in market.levels.items():
        bills = yields[0] - market.shift  # a shift keeps the mortgage rate's margin
        starts[READOUT[name]] = _readout_at_level(world, name, level, bills)

    # News lasts: the trends move with breakeven inflation and with the long rate.
    state, place = world.state.copy(), world.states.index
    breakeven_on_trend = world.readouts["breakeven"][place("inflation_trend")]
    inflation_news = (breakeven - world.start("breakeven")) / breakeven_on_trend
    state[place("inflation_trend")] += inflation_news
    state[place("real_trend")] += starts["long"] - world.start("long") - inflation_news
    # These two long-run levels move with today's.
    for name, long_run in (("AUD", "mean_AUD"), ("rental_yield", "mean_rental_yield")):
        if name in market.levels:
            state[place(long_run)] += starts[name] - world.start(name)
    return world.model_copy(update={"state": state}).pinned(starts)


def _with_floor_under(world: RealWorld, yields: Array, shift: float) -> RealWorld:
    if yields.min() > world.floor:
        return world
    lowest_unshifted = yields.min() - shift
    if lowest_unshifted < min(LOWEST_CURVE, world.floor):
        raise InputError(
            f"market: curve reaches {lowest_unshifted:.2%} at {EVERY_QUARTER[yields.argmin()]:g} "
            "years, and the floor of real-world yields makes way only for a curve above "
            f"{LOWEST_CURVE:.1%}. Correct the curve or ultimate_forward. For a stress, use shift."
        )
    return world.model_copy(update={"floor": float(yields.min()) - ROOM_ABOVE_FLOOR})


def _curve_factors(shadow_yields: Array) -> dict[str, float]:
    """By readout, from the shadow yields of every quarter's term."""
    below_ten = slice(0, int(4 * curve.LONG_TERM) - 1)
    short, long = shadow_yields[0], shadow_yields[below_ten.stop]
    curvature = curve.fit_curvature(EVERY_QUARTER[below_ten], shadow_yields[below_ten], short, long)
    return {"short": short, "bend": float(curvature), "long": long}


def _readout_at_level(world: RealWorld, name: str, level: float, bills: float) -> float:
    """`bills` is the 3-month yield."""
    if name == "mortgage_rate":
        if level <= bills:
            raise InputError(
                f"market: levels.mortgage_rate is {level:.2%}, but must lie above the 3-month "
                f"yield, {bills:.2%}. Correct one of them."
            )
        return float(unbounded(np.asarray(level - bills), 0, world.softness))
    if name == "unemployment_rate" and world.ceiling and level >= world.ceiling:
        raise InputError(
            f"market: levels.{name} is {level:.1%}, but must lie below the model's ceiling of "
            f"{world.ceiling:.1%}. Correct it."
        )
    return world.readout_at(READOUT[name], level)


def _risk_neutral_start(model: RiskNeutral, market: Market) -> RiskNeutral:
    levels = market.levels
    income_yields = {price: levels[paid] for price, paid in WITH_INCOME.values() if paid in levels}
    income_yields |= market.income_yields
    assets = {}
    for name, asset in model.assets.items():
        start = levels.get(name, asset.start)
        income_yield = income_yields.get(name, asset.income_yield)
        assets[name] = asset.model_copy(update={"start": start, "income_yield": income_yield})
    changes: dict[str, object] = {"CPI": levels.get("CPI", model.CPI), "assets": assets}
    if market.breakeven:
        changes["breakeven_maturities"], changes["breakeven"] = _terms_and_rates(market.breakeven)
    return model.model_copy(update=changes)


def _with_satellite_levels(
    model: EconomyModel, levels: Mapping[str, float], measure: str
) -> EconomyModel:
    """An index is rescaled. A rate's new distance from its mean fades, as the old one would."""
    satellites = list(model.satellites.get(measure, ()))
    for number, satellite in enumerate(satellites):
        if satellite.name not in levels:
            continue
        starts = model.process(Plan(1, "year", satellite.with_base, measure)).start
        level = levels[satellite.name]
        above = starts[satellite.above] if satellite.above else 0.0
        require_possible(f"market: levels.{satellite.name}", satellite, level, above)
        move = float(satellite.state(level, above) - satellite.state(starts[satellite.name], above))
        if satellite.unit == "index":
            satellites[number] = satellite.model_copy(
                update={"intercept": satellite.intercept + move}
            )
        else:
            satellites[number] = satellite.started(move)
        model = model.with_satellites(measure, satellites)
    return model


def _date_warnings(fitted: EconomyModel, market: Market) -> Iterator[str]:
    if not market.date:
        return
    days_late = (date.fromisoformat(market.date) - date.fromisoformat(fitted.start_date)).days
    if days_late > STALE_DAYS:
        yield (
            f"the market's date is {days_late / 30.44:.0f} months after the calibration's data "
            f"end, on {fitted.start_date}. What the market does not set is still as of then; "
            "recalibrate"
        )
    if days_late < 0:
        yield f"the market's date is before the calibration's data end, on {fitted.start_date}"


def _notes(
    fitted: EconomyModel, model: EconomyModel, market: Market, measure: str
) -> Iterator[str]:
    if market.date not in (None, fitted.start_date) and not market.has_curve:
        yield f"the curve is that of {fitted.start_date}"
    if source := market.curve_source:
        part = f"the row for {source.date}" if source.date else f"the column {source.series!r}"
        unit = "per cent" if source.unit == "percent" else "decimals"
        yield f"the curve is {part} in {source.file}, read in {unit} (SHA-256 {source.sha256})"
    continuous = [key for key in ("breakeven", "ultimate_forward") if getattr(market, key)]
    if continuous and market.compounding not in (None, "continuous"):
        yield f"compounding applies to the curve alone, and not to {listing(continuous)}"
    if market.shift:
        yield f"every starting yield, nominal and real, is shifted by {1e4 * market.shift:+g} bp"
    if model.real_world.floor != fitted.real_world.floor:
        yield (
            "to start from this curve, the floor under yields is lowered from "
            f"{fitted.real_world.floor:.2%} to {model.real_world.floor:.2%}"
        )
    if measure == "risk_neutral":
        used = ("CPI", *fitted.risk_neutral.assets, *(paid for _, paid in WITH_INCOME.values()))
        unused = [f"levels.{name}" for name in market.levels if name not in used]
    else:
        unused = [key for key in FOR_PRICING if getattr(market, key)]
    if unused:
        yield _not_used(measure, unused)


def _unemployment_notes(
    model: EconomyModel, levels: Mapping[str, float], measure: str
) -> Iterator[str]:
    """The economy responds only to its own unemployment rate, and not to one that follows it."""
    if "unemployment_rate" in levels:
        return
    for satellite in model.satellites.get(measure, ()):
        if satellite.name in levels and UNEMPLOYMENT_ODDS in satellite.follows:
            world = model.real_world
            start = world.level("unemployment", np.asarray(world.start("unemployment")))
            yield (
                f"levels.{satellite.name} moves no other variable, and fades back towards "
                f"unemployment_rate, which still starts at {start:.2%}. Give a level for that too"
            )


def _not_used(measure: str, keys: list[str]) -> str:
    return f"{measure.replace('_', '-')} paths do not use the market's {listing(keys)}"
