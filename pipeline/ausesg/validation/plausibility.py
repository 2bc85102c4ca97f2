"""Judge a generator's paths against bounds and against history."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations
from math import inf, isnan, nan

import numpy as np
import pandas as pd

from ausesg.data.panel import Panel
from ausesg.models.afns.model import AfnsModel
from ausesg.models.base import STEPS_A_YEAR, Model, Plan
from ausesg.models.variables import Array
from ausesg.scenarios.engine import simulate
from ausesg.scenarios.request import Request
from ausesg.settings import Likeness, Validation

HORIZONS = (1, 10, 50)
COMPARED_PATHS = 500


@dataclass(frozen=True)
class Check:
    check: str
    series: str
    horizon: str
    figure: float
    limits: list[float]  # warn above the first, fail above the second
    simulated: float = nan
    historic: float = nan

    def row(self) -> dict[str, object]:
        warn, fail = self.limits
        status = "fail" if self.figure > fail else "warn" if self.figure > warn else "pass"
        values = {key: value for key, value in vars(self).items() if key != "limits"}
        status = "not assessed" if isnan(self.figure) else status
        return values | {"warn_above": warn, "fail_above": fail, "status": status}


@dataclass(frozen=True)
class History:
    """What generators are compared with, under the names that they give their variables."""

    panel: Panel
    monthly: pd.DataFrame

    @classmethod
    def gather(
        cls, panel: Panel, curve: pd.DataFrame, prices: pd.DataFrame, stock: str
    ) -> "History":
        """The stock is taken at month-ends: monthly means would understate its volatility."""
        monthly = {
            "maturity_1qtrs": curve.get(0.25),
            "maturity_40qtrs": curve.get(10.0),
            "house_index": prices["house_index"],
            "stock_price": prices["stock_month_end"],
            stock: prices["stock_month_end"],
        }
        return cls(panel, pd.DataFrame({k: v for k, v in monthly.items() if v is not None}))


def validate(model: Model, history: History, settings: Validation) -> pd.DataFrame:
    offered = [variable.name for variable in model.process(Plan(1, "year")).variables]
    quarterly = {
        v.name: v for v in history.panel.variables if set(offered) == set(history.panel.levels)
    }
    past = history.panel.window if quarterly else history.monthly
    past = past[[name for name in offered if name in past]]
    if not quarterly and any(s.count() and not s.diff().count() for _, s in past.items()):
        past = past[past.index.month % 3 == 0]  # a series is only quarterly
        past = past.set_axis(past.index.asfreq("Q"))
    frequency = "quarter" if past.index.freqstr.startswith("Q") and past.shape[1] else "month"
    plan = Plan(max(HORIZONS), frequency if past.shape[1] else "year", list(past) or None)
    process, _, paths = simulate(Request(model, plan, settings.paths, settings.seed))
    steps = STEPS_A_YEAR[plan.frequency]
    checks: list[Check] = []

    is_index = np.array([variable.unit == "index" for variable in process.variables])
    for variable, values in zip(process.variables, paths, strict=True):
        known = quarterly.get(variable.name)
        if variable.unit == "decimal" and not (known and known.spread_over):
            checks += _ranges(variable.name, values, steps, settings)
        if known and known.bound == "positive":
            checks += _impossible("negative values", variable.name, values < 0, steps, settings)
    if is_index.any():
        broken = np.any(
            [~((p > 0) & (p < inf)) for p, index in zip(paths, is_index, strict=True) if index],
            axis=0,
        )
        checks += _impossible("zero or infinite values", "any index", broken, steps, settings)

    if past.shape[1]:
        simulated, historic = paths[:, :COMPARED_PATHS].copy(), past.to_numpy().T.copy()
        simulated[is_index], historic[is_index] = (
            np.log(simulated[is_index]),
            np.log(historic[is_index]),
        )
        historic = historic[:, None, -simulated.shape[2] :]
        # Each path gets history's length and its gaps, so that both suffer the same biases.
        simulated = simulated[..., : historic.shape[2]] + 0 * historic
        for span, horizon, limits in (
            (1, f"1 {frequency}", settings.one_period),
            (5 * steps, "5 years", settings.five_years),
        ):
            checks += _likeness(list(past), simulated, historic, span, horizon, limits)
    if isinstance(model, AfnsModel):
        checks += _own_shocks(model, history.monthly, settings.five_years)
    return pd.DataFrame(check.row() for check in checks)


def _own_shocks(model: AfnsModel, monthly: pd.DataFrame, limits: Likeness) -> Iterator[Check]:
    """A price's spread without the short rate's help: the risk that an option is priced on."""
    for price, exposure in zip(model.prices, model.Sigma[3:], strict=True):
        ours = float(np.linalg.norm(exposure)) * 5**0.5
        changes = np.log(monthly[price.name]).diff(60)
        theirs = changes.std() if changes.count() >= 24 else nan
        ratio = max(ours / theirs, theirs / ours)
        yield Check(
            "volatility of own shocks",
            price.name,
            "5 years",
            ratio,
            limits.volatility,
            ours,
            theirs,
        )


def _years(count: int) -> str:
    return f"{count} year" + "s" * (count > 1)


def _ranges(name: str, values: Array, steps: int, settings: Validation) -> Iterator[Check]:
    low, high = settings.rate_range
    for years in HORIZONS:
        then, limits = values[:, years * steps - 1], settings.outside_range
        yield Check(f"share below {100 * low:g}%", name, _years(years), (then < low).mean(), limits)
        yield Check(
            f"share above {100 * high:g}%", name, _years(years), (then > high).mean(), limits
        )


def _impossible(
    what: str, name: str, found: np.typing.NDArray[np.bool_], steps: int, settings: Validation
) -> Iterator[Check]:
    for years in HORIZONS:
        share = found[:, : years * steps].any(axis=1).mean()
        yield Check(
            f"share with {what}", name, f"within {_years(years)}", share, settings.impossible
        )


def _likeness(
    names: list[str], simulated: Array, historic: Array, span: int, horizon: str, limits: Likeness
) -> Iterator[Check]:
    """Statistics of changes over `span`: history's, against the median over paths."""
    changes = [levels[..., span:] - levels[..., :-span] for levels in (simulated, historic)]

    def both(statistic: Callable[..., Array], *series: Array) -> float:
        """Over the dates known for all of `series`, if they cover two spans and a little more."""
        known = np.isfinite(sum(series)).all(axis=0)
        if known.sum() < span + 12:
            return nan
        return float(np.median(statistic(*(values[:, known] for values in series))))

    for i, name in enumerate(names):
        for check, statistic in (("volatility", _volatility), ("tails", _tails)):
            ours, theirs = (both(statistic, side[i]) for side in changes)
            ratio = max(ours / theirs, theirs / ours) if ours and theirs else inf
            yield Check(check, name, horizon, ratio, getattr(limits, check), ours, theirs)
        ours, theirs = (both(_correlation, c[i, :, span:], c[i, :, :-span]) for c in changes)
        yield Check(
            "autocorrelation",
            name,
            horizon,
            abs(ours - theirs),
            limits.autocorrelation,
            ours,
            theirs,
        )
    pairs = []
    for i, j in combinations(range(len(names)), 2):
        ours, theirs = (both(_correlation, side[i], side[j]) for side in changes)
        pair = f"{names[i]} with {names[j]}"
        pairs.append(
            Check(
                "correlation",
                pair,
                horizon,
                abs(ours - theirs),
                limits.correlation,
                ours,
                theirs,
            )
        )
    if pairs:
        yield max(pairs, key=lambda check: np.nan_to_num(check.figure, nan=-1))


def _volatility(changes: Array) -> Array:
    return changes.std(axis=1)


def _tails(changes: Array) -> Array:
    """The distance from the 1% to the 99% quantile."""
    return np.ptp(np.quantile(changes, [0.01, 0.99], axis=1), axis=0)


def _correlation(a: Array, b: Array) -> Array:
    a, b = (x - x.mean(axis=1, keepdims=True) for x in (a, b))
    with np.errstate(invalid="ignore"):
        return (a * b).sum(axis=1) / np.sqrt((a * a).sum(axis=1) * (b * b).sum(axis=1))
