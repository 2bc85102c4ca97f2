"""A curve's series are named by a pattern, such as FZCY{hundredths}D, with the maturity in it."""

import re

UNITS = {"quarters": 4, "months": 12, "years": 1, "hundredths": 100}  # so many to a year


def fill(pattern: str, years: float) -> str:
    """The name of the series with this maturity."""
    for unit, scale in UNITS.items():
        pattern = pattern.replace(f"{{{unit}}}", f"{round(years * scale, 2):g}")
    return pattern


def maturity_in(pattern: str, name: str) -> float | None:
    """In years, if this name follows the pattern."""
    for unit, scale in UNITS.items():
        number = re.escape(pattern).replace(re.escape(f"{{{unit}}}"), r"(\d+(?:\.\d+)?)")
        if f"{{{unit}}}" in pattern and (found := re.fullmatch(number, name, re.IGNORECASE)):
            return float(found[1]) / scale
    return None
