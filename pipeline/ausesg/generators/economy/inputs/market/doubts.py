"""Question a market that can run, but probably holds a slip."""

from collections.abc import Collection, Iterator

import numpy as np

from ausesg.generators.economy.curve import LONG
from ausesg.generators.economy.inputs.market.schema import Market, Points
from ausesg.generators.economy.variables import LONGEST

ROUNDING = 0.00005  # of a published yield
# Neighbouring forward rates may differ by STEP, and by SLOPE more over the whole curve. No
# Australian curve that the Reserve Bank has published since 1992 needs as much.
STEP, SLOPE = 0.02, 0.075
HIGH = 0.08  # above this level of rates, those limits grow in proportion
LATEST_START = 2  # years
TINY = 0.0015
USUAL_BREAKEVEN = 0.003, 0.1  # from five years on
LEAST_VOLATILITY = 0.03


def doubts(market: Market, zeros: Points) -> Iterator[str]:
    for key, value in market:
        if value is None and key in market.model_fields_set:
            yield f"the market's {key} is blank, and so is not used. Fill it in, or remove the key"
    key, breakeven = market.curve_key, market.breakeven or {}
    terms: dict[str, Collection[float]] = {key: zeros, "breakeven": breakeven}
    terms["swaptions"] = {quote.expiry for quote in market.swaptions}
    for kind in ("volatilities", "own_volatilities"):
        terms |= {f"{kind}.{name}": own for name, own in getattr(market, kind).items()}
    for name, own in terms.items():
        if like_months(own):
            yield (
                f"the terms of the market's {name} look like months, but are read as years, up to "
                f"{max(own):g}. If they are months, write them like 3M"
            )
    yield from _parts_unsaid(key, zeros)
    yield from _odd_forwards(key, zeros)
    if breakeven and max(breakeven) < LONG / 2:
        yield _ends_early("breakeven", breakeven)
    # The next year or two of inflation can truly be far from the rest.
    yield from _odd_forwards("breakeven", {t: rate for t, rate in breakeven.items() if t > 2})
    yield from _odd_sizes(market)
    for name, rates in ((key, zeros.values()), ("breakeven", breakeven.values())):
        if rates and min(rates) > 0 and max(rates) < TINY:
            yield (
                f"the market's {name} is nowhere above {max(rates):.3%}. Check that it was not "
                "divided by 100 twice"
            )


def _odd_sizes(market: Market) -> Iterator[str]:
    """Values that are possible, but are likelier to have a slipped decimal point."""
    (low, high), small = USUAL_BREAKEVEN, {"ultimate_forward": market.ultimate_forward or 0}
    small |= {f"income_yields.{name}": rate for name, rate in market.income_yields.items()}
    odd = {key: rate for key, rate in small.items() if 0 < rate < TINY}
    for term, rate in (market.breakeven or {}).items():
        if term >= 5 and (TINY <= rate < low or rate > high):
            odd["breakeven"] = rate
    for name, terms in market.own_volatilities.items():
        if max(terms.values()) < LEAST_VOLATILITY:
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
    if not zeros or (len(zeros) == 1 and min(zeros) >= LONGEST):  # a flat curve, and meant to be
        return
    if (first := min(zeros)) > LATEST_START:
        yield (
            f"the market's {key} starts at {first:g} years, so the whole curve before that, and "
            f"cash, start at {zeros[first]:.2%}. Add a short yield, such as 3M"
        )
    if max(zeros) < LONG / 2:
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
    noise, middles = ROUNDING * (starts + ends) / (ends - starts), (starts + ends) / 2
    jumps, scale = np.diff(forwards), max(1, np.median(yields) / HIGH)
    sizes = (abs(jumps) - noise[1:] - noise[:-1]) / scale

    odd = sizes > STEP + SLOPE * np.diff(middles / (middles + 2))
    odd[:-1] |= (jumps[:-1] * jumps[1:] < 0) & (np.minimum(sizes[:-1], sizes[1:]) > STEP)  # a spike
    odd |= ((forwards + noise)[1:] < 0) & (yields[:-1] > STEP)  # negative, after ordinary yields
    if odd.any():
        i = 1 + np.argmax(odd)
        near = slice(max(i - 2, 0), i + 1)
        shown = ", ".join(
            f"{y:.2%} at {t:g}" for t, y in zip(ends[near], yields[near], strict=True)
        )
        yield (
            f"the market's {key} implies a forward rate of {forwards[i]:.1%} from {starts[i]:g} to "
            f"{ends[i]:g} years, after one of {forwards[i - 1]:.1%}. Look for a slip near there: "
            f"its zero-coupon rates are {shown} years"
        )
