"""How unlikely conditions are, by a count of the free paths that go as far."""

from collections.abc import Iterator
from math import erfc

import numpy as np

from ausesg.generators.core.variables import Array
from ausesg.generators.economy.inputs.conditions.nearest_paths import nearness
from ausesg.generators.economy.real_world.outcomes import Gauge

FEWEST_COUNTED_PATHS = 10  # for odds to be given. They are then right within a factor of about two
LONGEST_POLICY_ODDS = 1_000_000


def count_together(gauge: Gauge, free_outcomes: Array) -> int:
    """How many free paths go as far as all the conditions, by one score: their nearness to them."""
    near = nearness(free_outcomes, gauge.conditions)
    return _going_as_far(near.of(free_outcomes), near.of(gauge.conditions[:, None])[0])


def count_worst_years(gauge: Gauge, free_outcomes: Array) -> dict[str, int]:
    """How many go as far as each variable's rarest year, by the name of that year."""
    return dict(_worst_year(gauge, name, free_outcomes) for name in gauge.names)


def _going_as_far(values: Array, condition: float) -> int:
    """How many lie at or beyond a condition, on the side of it that has fewer."""
    return int(min((values >= condition).sum(), (values <= condition).sum()))


def _worst_year(gauge: Gauge, variable: str, free_outcomes: Array) -> tuple[str, int]:
    """The name of the variable's rarest year, and its count. Of two as rare, the more extreme."""
    years = []
    for rows in _years(gauge, variable):
        first, last = gauge.outcomes[rows[0]].label, gauge.outcomes[rows[-1]].label
        name = first if first == last else f"{first} to {last.rpartition('.')[2]}"
        compounded = np.prod(1 + free_outcomes[rows], axis=0)  # a rate has one row
        condition = np.prod(1 + gauge.conditions[rows])
        distance = abs(condition - compounded.mean()) / max(compounded.std(), 1e-9)
        years.append((_going_as_far(compounded, condition), -distance, name))
    count, _, name = min(years)
    return name, count


def _years(gauge: Gauge, variable: str) -> Iterator[list[int]]:
    """The outcomes that make up each year of a variable.

    A rate has one at each date. An index's quarters are compounded over any four in a row, or over
    a shorter run if that is all there is.
    """
    quarters = {}  # by last month
    for row, outcome in enumerate(gauge.outcomes):
        if outcome.variable != variable:
            continue
        if variable in gauge.indices and outcome.last_month - outcome.first_month == 3:
            quarters[outcome.last_month] = row
        else:
            yield [row]
    for last_month in sorted(quarters):
        run = [last_month]
        while len(run) < 4 and run[0] - 3 in quarters:
            run.insert(0, run[0] - 3)
        if len(run) == 4 or last_month + 3 not in quarters:
            yield [quarters[month] for month in run]


def note_of_all(gauge: Gauge, free_outcomes: Array) -> str:
    count = count_together(gauge, free_outcomes)
    if count < FEWEST_COUNTED_PATHS:
        return (
            "how unlikely the conditions are cannot be estimated: without them, too few paths go "
            "as far in their direction"
        )
    return _note(count / free_outcomes.shape[1])


def note_of_each_variable(gauge: Gauge, free_outcomes: Array) -> str:
    each = []
    for name, count in count_worst_years(gauge, free_outcomes).items():
        if count < FEWEST_COUNTED_PATHS:
            each.append(f"{name}, too rare to estimate")
        else:
            each.append(f"{name}, {_about(count / free_outcomes.shape[1])}")
    return f"the worst year of each variable, taken alone: {'; '.join(each)}"


def note_of_policy(shifts: Array) -> str:
    """Policy's shocks alone are normal, and the shift's length is how far out they lie."""
    chance = erfc(float(np.linalg.norm(shifts)) / 2**0.5) / 2
    if chance * LONGEST_POLICY_ODDS < 1:
        return (
            "how unlikely the conditions are cannot be estimated: they take far larger shocks to "
            "monetary policy than the model has"
        )
    return f"{_note(chance)} by monetary policy's shocks alone"


def _note(chance: float) -> str:
    return (
        f"how unlikely the conditions are: without them, {_about(chance)} paths goes as far in "
        "their direction"
    )


def _about(chance: float) -> str:
    to_two_digits = float(f"{1 / chance:.2g}")
    return f"about 1 in {to_two_digits:,.0f}"
