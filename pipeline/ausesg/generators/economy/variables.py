"""The economy's variables. Each is declared here, and the rest of the package reads this table."""

from typing import Literal, NamedTuple

from ausesg.generators.core.prices import yield_term

LONGEST_MATURITY = 50  # years, of a yield
USUAL_MATURITIES = (0.25, 1, 2, 3, 5, 7, 10, 20, 30)
BOND_MATURITY, INDEXED_BOND_MATURITY = 5, 10  # in years, of what the two bond funds hold
SHORT_YIELD, TERM_SPREAD = "zcp3m_yield", "zcp10y_spread"  # as a dataset names the curve's ends
CASH = "cash"
REAL_INDICES = ("GDP", "AUD")  # those that do not grow with the cash rate
SET_BY_MODEL = (CASH, "CPI", "wages", *REAL_INDICES)  # a user's assets cannot restate these
# Satellites may also move with two states that are no variables. By name, the readout that each is.
RECESSION, UNEMPLOYMENT_ODDS = "recession", "unemployment_log_odds"
STATE_DRIVERS = {RECESSION: "recession", UNEMPLOYMENT_ODDS: "unemployment"}


class Declared(NamedTuple):
    label: str
    kind: Literal["rate", "index", "return"]  # a return is a total return, and starts at 1
    # The combination of states that it is read from. For most, that is its log.
    readout: str | None = None
    # If a dataset can hold it: without it, the fit stops, leaves it out, or rests it on priors.
    data: Literal["needed", "optional", "assumed"] | None = None
    built_from: tuple[str, ...] = ()  # for shares and property, a price and its income yield
    neutral: bool = False  # the risk-neutral measure has it too
    nominal: bool = False  # it grows with inflation, and so follows a view of the CPI


VARIABLES = {
    "real_yield": Declared("10-year real yield", "rate", "breakeven", "assumed", neutral=True),
    "mortgage_rate": Declared("Mortgage rate", "rate", "margin", "optional"),
    "unemployment_rate": Declared("Unemployment rate", "rate", "unemployment", "optional"),
    "rental_yield": Declared("Rental yield", "rate", "rental_yield", "needed"),
    "dividend_yield": Declared("Dividend yield", "rate", "dividend_yield", "assumed"),
    "CPI": Declared("Consumer prices", "index", "CPI", "needed", neutral=True, nominal=True),
    "wages": Declared("Wages", "index", "wages", "optional", nominal=True),
    "GDP": Declared("Real GDP", "index", "GDP", "needed"),
    "home_index": Declared(
        "House prices", "index", "home_index", "needed", neutral=True, nominal=True
    ),
    "ASX200": Declared("Share prices", "index", "ASX200", "needed", neutral=True, nominal=True),
    "AUD": Declared("The dollar", "index", "AUD", "needed"),
    "cash": Declared("Cash, total return", "return", neutral=True),
    "bonds": Declared(f"{BOND_MATURITY}-year bonds, total return", "return", neutral=True),
    "indexed_bonds": Declared(
        f"{INDEXED_BOND_MATURITY}-year indexed bonds, total return",
        "return",
        built_from=("real_yield",),
        neutral=True,
    ),
    "shares": Declared(
        "Shares, total return", "return", built_from=("ASX200", "dividend_yield"), neutral=True
    ),
    "world_shares": Declared(
        "World shares, total return",
        "return",
        "world_shares",
        "optional",
        neutral=True,
        nominal=True,
    ),
    "world_shares_hedged": Declared(
        "World shares hedged, total return",
        "return",
        "world_shares_hedged",
        built_from=("world_shares",),
        neutral=True,
        nominal=True,
    ),
    "property": Declared(
        "Property, total return before costs",
        "return",
        built_from=("home_index", "rental_yield"),
        neutral=True,
    ),
}
RATES = tuple(name for name, declared in VARIABLES.items() if declared.kind == "rate")
INDICES = tuple(name for name, declared in VARIABLES.items() if declared.kind == "index")
READOUT = {name: declared.readout for name, declared in VARIABLES.items() if declared.readout}
# Those whose readout is a log that grows without end.
GROWING = tuple(name for name in READOUT if name not in RATES)
# Each total return that is a price with its income, and those two.
WITH_INCOME = {
    name: declared.built_from
    for name, declared in VARIABLES.items()
    if len(declared.built_from) == 2
}
# The total returns that have risk of their own, and the risk-neutral asset behind each.
TOTAL_RETURNS = {name: price for name, (price, _) in WITH_INCOME.items()} | {
    name: name for name in GROWING if name not in INDICES
}
# The series that the fit looks for in a dataset, and those that it cannot do without.
ROLES = (SHORT_YIELD, TERM_SPREAD, *(name for name, declared in VARIABLES.items() if declared.data))
NEEDED_ROLES = (
    SHORT_YIELD,
    TERM_SPREAD,
    *(name for name, declared in VARIABLES.items() if declared.data == "needed"),
)


def maturity(name: object) -> float | None:
    """In years, if this is the name of a yield that the economy can give."""
    term = yield_term(str(name))
    return term if term and term <= LONGEST_MATURITY else None
