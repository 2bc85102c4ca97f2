"""Read a market, and write it down again so that it needs no other file."""

import os
from pathlib import Path
from typing import Any

from ausesg.generators.economy.inputs.given import Given, read
from ausesg.generators.economy.inputs.market.schema import FLAT, CurveFile, Market


def read_market(given: Given | Market, shift: float | str | None = None) -> Market:
    """A curve's file is relative to the YAML file that names it. `shift` replaces the market's."""
    market = given if isinstance(given, Market) else read(Market, given)
    curve = getattr(market, market.curve_key)
    if isinstance(curve, CurveFile) and isinstance(given, str | os.PathLike):
        located = curve.model_copy(update={"file": str(Path(given).parent / curve.file)})
        market = market.model_copy(update={market.curve_key: located})
    if shift is not None:
        market = market.model_copy(update={"shift": read(Market, {"shift": shift}).shift})
    return market


def with_points(market: Market) -> tuple[Market, list[str], list[str]]:
    """With a curve's file replaced by its points and their source; then warnings and notes."""
    curve = getattr(market, market.curve_key)
    if not isinstance(curve, CurveFile):
        return market, [], []
    # Only now is the reader loaded.
    from ausesg.generators.economy.inputs.market.curve_file.read import read_curve

    found = read_curve(curve, market)
    changes = {market.curve_key: found.points, "curve_source": found.source}
    return market.model_copy(update=changes), found.warnings, found.notes


def recorded(market: Market) -> dict[str, Any]:
    """As it can be given again."""
    given = {key: _written(value) for key, value in market if value not in (None, {}, [])}
    for key in ("volatilities", "own_volatilities"):
        for name, terms in given.get(key, {}).items():
            given[key][name] = terms[FLAT] if list(terms) == [FLAT] else terms
    return {key: value for key, value in given.items() if key != "shift" or value}


def _written(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(dict, value))
    return value if isinstance(value, str | float) else dict(value)
