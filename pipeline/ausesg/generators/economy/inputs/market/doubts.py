"""Question a market that can run, but probably holds a slip."""

from collections.abc import Collection, Iterator

import numpy as np

from ausesg.generators.economy.curve import LONG_TERM
from ausesg.generators.economy.inputs.market.schema import Market, Points
from ausesg.generators.economy.variables import LONGEST_MATURITY

YIELD_ROUNDING = 0.00005  # of a published yield
# Neighbouring forward rates may differ by the step, and by the slope more over the whole curve. No
# Australian curve that the Reserve Bank has published since 1992 needs as much.
FORWARD_STEP, FORWARD_SLOPE = 0.02, 0.075
HIGH_RATES = 0.08  # above this level of rates, those limits grow in proportion
LATEST_FIRST_TERM = 2  # years
TINY_RATE = 0.0015
USUAL_BREAKEVEN = 0.003, 0.1  # from five years on
LEAST_OWN_VOLATILITY = 0.03


def doubts(market: Market, zeros: Points) -> Iterator[str]:
    for key, value in market:
        if value is None and key in market.model_fields_set:
            yield f"the market's {key} is blank, and so is not used. Fill it in, or remove the key"
    key = market.curve_key
    breakeven = market.breakeven or {}
    terms_by_key: dict[str, Collection[float]] = {key: zeros, "breakeven": breakeven}
    terms_by_key["swaptions"] = {quote.expiry for quote in market.swaptions}
    for kind in ("volatilities", "own_volatilities"):
        for asset, quotes in getattr(market, kind).items():
            terms_by_key[f"{kind}.{asset}"] = quotes
    for name, terms in terms_by_key.items():
        if like_months(terms):
            yield (
                f"the terms of the market's {name} look like months, but are read as years, up to "
                f"{max(terms):g}. If they are months, write them like 3M"
            )
    yield from _parts_unsaid(key, zeros)
    yield from _odd_forwards(key, zeros)
    if breakeven and max(breakeven) < LONG_TERM / 2:
        yield _ends_early("breakeven", breakeven)
    # The next year or two of inflation can truly be far from the rest.
    later_breakeven = {term: rate for term, rate in breakeven.items() if term > 2}
    yield from _odd_forwards("breakeven", later_breakeven)
    yield from _odd_sizes(market)
    for name, rates in ((key, zeros.values()), ("breakeven", breakeven.values())):
        if rates and min(rates) > 0 and max(rates) < TINY_RATE:
            yield (
                f"the market's {name} is nowhere above {max(rates):.3%}. Check that it was not "
                "divided by 100 twice"
            )


def _odd_sizes(market: Market) -> Iterator[str]:
    """Values that are possible, but are likelier to have a slipped decimal point."""
    low, high = USUAL_BREAKEVEN
    rates = {"ultimate_forward": market.ultimate_forward or 0}
    rates |= {f"income_yields.{name}": rate for name, rate in market.income_yields.items()}
    odd = {key: rate for key, rate in rates.items() if 0 < rate < TINY_RATE}
    for term, rate in (market.breakeven or {}).items():
        if term >= 5 and (TINY_RATE <= rate < low or rate > high):
            odd["breakeven"] = rate
    for name, terms in market.own_volatilities.items():
        if max(terms.values()) < LEAST_OWN_VOLATILITY:
            odd[f"own_volatilities.{name}"] = max(terms.values())
    for key, value in odd.items():
        yield f"the market's {key} is {value:.3%}. Check its decimal point"


def like_months(terms: Collection[float]) -> bool:
    """Years are quoted at 5, 10 and 30, and months at 3, 6, 12 and 120."""
    if len(terms) < 2 or any(term % 1 for term in terms):
        return False
    if max(terms) > 60 and max(terms) % 12 == 0:
        return True
    longer = [term for term in terms if term > 4]
    in_quarters = all(term % 3 == 0 for term in longer) and any(term % 5 for term in longer)
    return in_quarters and any(term % 12 == 0 for term in longer)


def _ends_early(key: str, points: Points) -> str:
    return f"the market's {key} ends at {max(points):g} years, and sets its 10-year rate too"


def _parts_unsaid(key: str, zeros: Points) -> Iterator[str]:
    is_meant_to_be_flat = len(zeros) == 1 and min(zeros) >= LONGEST_MATURITY
    if not zeros or is_meant_to_be_flat:
        return
    first = min(zeros)
    if first > LATEST_FIRST_TERM:
        yield (
            f"the market's {key} starts at {first:g} years, so the whole curve before that, and "
            f"cash, start at {zeros[first]:.2%}. Add a short yield, such as 3M"
        )
    if max(zeros) < LONG_TERM / 2:
        yield _ends_early(key, zeros)
    skips_the_middle = first <= 1 and max(zeros) >= 20 and not any(1 < t < 20 for t in zeros)
    if skips_the_middle and max(zeros.values()) - min(zeros.values()) > 0.005:
        yield (
            f"the market's {key} has no point between 1 and 20 years, so the curve there is close "
            "to its long end. Add yields such as 2Y and 10Y"
        )


def _odd_forwards(key: str, zeros: Points) -> Iterator[str]:
    """A slip in one yield is magnified in the forward rates on either side of it.

    Real forward rates move most at short terms: about in step with m / (m + 2), at m years.
    """
    if len(zeros) < 2:
        return
    ends, yields = np.array(sorted(zeros.items())).T
    starts = np.append(0, ends[:-1])
    forwards = np.diff(ends * yields, prepend=0) / (ends - starts)
    rounding = YIELD_ROUNDING * (starts + ends) / (ends - starts)  # as it shows in each forward
    middles = (starts + ends) / 2
    jumps = np.diff(forwards)
    scale = max(1, np.median(yields) / HIGH_RATES)
    sizes = (abs(jumps) - rounding[1:] - rounding[:-1]) / scale

    is_odd = sizes > FORWARD_STEP + FORWARD_SLOPE * np.diff(middles / (middles + 2))
    reverses = jumps[:-1] * jumps[1:] < 0
    is_odd[:-1] |= reverses & (np.minimum(sizes[:-1], sizes[1:]) > FORWARD_STEP)  # a spike
    is_negative = (forwards + rounding)[1:] < 0
    is_odd |= is_negative & (yields[:-1] > FORWARD_STEP)  # after ordinary yields
    if is_odd.any():
        odd = 1 + np.argmax(is_odd)  # the first odd forward rate
        near = slice(max(odd - 2, 0), odd + 1)
        points = zip(ends[near], yields[near], strict=True)
        shown = ", ".join(f"{rate:.2%} at {term:g}" for term, rate in points)
        yield (
            f"the market's {key} implies a forward rate of {forwards[odd]:.1%} from "
            f"{starts[odd]:g} to {ends[odd]:g} years, after one of {forwards[odd - 1]:.1%}. Look "
            f"for a slip near there: its zero-coupon rates are {shown} years"
        )
