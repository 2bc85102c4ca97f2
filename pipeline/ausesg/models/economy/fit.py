"""Fit the economy model, and start it from the last values in the data."""

import numpy as np
import pandas as pd

from ausesg.data.alignment import Data
from ausesg.errors import TooFewData, listing
from ausesg.models.base import Estimate, judge
from ausesg.models.bounds import bounded
from ausesg.models.economy import curve
from ausesg.models.economy.building import real_world
from ausesg.models.economy.equations import MOVING, SHOCKS, STATES
from ausesg.models.economy.estimation import IN_LOGS, Core, estimate
from ausesg.models.economy.history import History, averages, observe
from ausesg.models.economy.model import EconomyModel
from ausesg.models.economy.neutral_fit import neutral_warnings, risk_neutral
from ausesg.models.economy.outputs import INDICES, RATES, RETURNS
from ausesg.models.economy.real_world import FACTORS, RealWorld
from ausesg.models.economy.results import EconomyDetails
from ausesg.models.economy.settings import Economy
from ausesg.models.fits import Fit, Fits, Outcome
from ausesg.models.variables import Variable
from ausesg.settings import Settings

# The readout that each of these needs. Without its data a variable is left out, or assumed.
LEFT_OUT = {
    "mortgage_rate": "margin",
    "unemployment_rate": "unemployment",
    "wages": "wages",
    "world_shares": "world_shares",
}
ASSUMED = dict.fromkeys(("dividend_yield", "shares"), "dividend_yield")
ASSUMED |= dict.fromkeys(("real_yield", "indexed_bonds"), "breakeven")


def run(data: Data, settings: Settings) -> Outcome:
    try:
        model, details = fit_economy(data, settings.economy)
    except TooFewData as lack:
        return Fits(skipped={"economy": lack.reason}), None
    series = [*data.dataset.cast().values(), *["curve"] * bool(data.dataset.curve)]
    return Fits({"economy": Fit(model=model, series=series, period="quarter")}), details


def fit_economy(data: Data, settings: Economy) -> tuple[EconomyModel, EconomyDetails]:
    history = observe(data, settings)
    core = estimate(history, settings)
    world = real_world(core, settings, history.floor)
    # A readout without a last value starts at its estimate, on every path alike.
    starts = {name: world.start(name) for name in world.readouts} | history.last
    world = world.pinned(starts | {"world_shares": 0.0})
    points = history.curve or _own_curve(world)
    means, neutral = _means(core, settings), risk_neutral(world, core.Sigma)
    warnings = _warnings(history, core, settings) + _doubts(data, history)
    model = EconomyModel(
        label="economy model",
        verdict=judge(_failures(world), warnings + neutral_warnings(neutral)),
        parameters=_parameters(core, means),
        start_date=data.panel.last_day,
        variables=_variables(data, history),
        curve_maturities=np.array(list(points)),
        curve_yields=np.array(list(points.values())),
        ultimate_forward=world.start("ultimate"),
        real_world=world,
        risk_neutral=neutral,
    )
    return model, EconomyDetails(
        _beside_history(means, history), _dynamics(core, settings), _shocks(core)
    )


def _own_curve(world: RealWorld) -> dict[float, float]:
    """Where the data have no curve on the day: the model's, through the short and long rates."""
    tau = np.arange(1, 4 * curve.LONG + 1) / 4
    shadow = curve.shape(tau) @ list(map(world.start, FACTORS))
    return dict(zip(tau.tolist(), bounded(shadow, world.floor, world.softness), strict=True))


def _variables(data: Data, history: History) -> list[Variable]:
    cast = data.dataset.cast()
    variables = []
    for name, label in (RATES | INDICES | RETURNS).items():
        if name not in LEFT_OUT or LEFT_OUT[name] in history.seen:
            if name in INDICES and cast[name] in data.dataset.series:
                label = data.dataset.series[cast[name]].label
            label += " (assumption)" * (name in ASSUMED and ASSUMED[name] not in history.seen)
            variables.append(
                Variable(name=name, label=label, unit="decimal" if name in RATES else "index")
            )
    return variables


def _failures(world: RealWorld) -> list[str]:
    """Only the indices' levels and the constant means may have roots of 1."""
    levels = ("CPI", "GDP", "wages", "home_index", "ASX200", "world_shares")
    kept = [i for i, name in enumerate(MOVING) if name not in levels]
    largest = abs(np.linalg.eigvals(world.transition[np.ix_(kept, kept)])).max()
    return [f"it is unstable: the largest monthly root is {largest:.4f}"] * bool(largest > 1 + 1e-9)


def _warnings(history: History, core: Core, settings: Economy) -> list[str]:
    lowered = f"its floor is lowered to {history.floor:.2%}, to lie under every rate in the data"
    rents = (12 * core.Sigma.diagonal()[list(SHOCKS).index("rents")]) ** 0.5
    wild = f"the rental yield implies that rents move {rents:.0%} a year, which no market's do"
    return [lowered] * (history.floor < settings.floor) + [wild] * bool(rents > 0.1)


def _doubts(data: Data, history: History) -> list[str]:
    """Where the fit had to guess at the data."""
    cast, found = data.dataset.cast(), []
    # Returns start at 1, wherever their data end.
    known = data.quarterly[[cast[role] for role in cast if role != "world_shares"]].notna()
    if len(early := known.columns[known.any() & ~known.iloc[-1]]):
        found.append(f"it starts from its own estimate of {listing(early)}, whose data end early")
    if data.dataset.curve and not history.curve:
        found.append(
            f"the data have no curve on {data.panel.last_day}, so it starts from its own, "
            "through the short and long rates"
        )
    if mixed := [name for name in cast.values() if len(averages(data, name)) > 1]:
        found.append(
            f"quarters' means and last values are mixed in {listing(mixed)}, which distorts "
            "volatility; give the parts one `average`"
        )
    return found


def _means(core: Core, settings: Economy) -> pd.DataFrame:
    rows = {}
    for name, prior in settings.means.model_dump().items():
        i = STATES.index("house_trend" if name == "house_excess" else f"mean_{name}")
        mean, sd = core.state[i], core.covariance[i, i] ** 0.5
        rows[name] = [
            *prior,
            *(np.exp(mean) * np.array([1, sd]) if name in IN_LOGS else (mean, sd)),
        ]
    return pd.DataFrame(rows, ["prior", "prior_sd", "fitted", "fitted_sd"]).T


def _beside_history(means: pd.DataFrame, history: History) -> pd.DataFrame:
    def level(readout: str) -> float:
        return pd.Series(history.quarterly(readout)).mean()

    def growth(readout: str) -> float:
        return 4 * pd.Series(history.quarterly(readout)).diff().mean()

    inflation = growth("CPI")
    averages = {
        "inflation": inflation,
        "real_rate": level("long") - inflation,
        "spread": level("long") - level("short"),
        "growth": growth("GDP"),
        "real_wages": growth("wages") - inflation,
        "real_rents": growth("rental_yield") + growth("home_index") - inflation,
        "house_excess": -growth("rental_yield"),
        "real_shares": growth("ASX200") - inflation,
        "real_world_shares": growth("world_shares") - inflation,
        "unemployment": np.exp(level("unemployment")),
        "mortgage_margin": level("margin"),
        "dividend_yield": np.exp(level("dividend_yield")),
    }
    return means.assign(history=pd.Series(averages)).rename_axis("mean").reset_index()


def _dynamics(core: Core, settings: Economy) -> pd.DataFrame:
    rows = [
        (name, *prior, core.coefficients[name], core.errors.get(name, np.nan))
        for name, prior in settings.dynamics.model_dump().items()
    ]
    return pd.DataFrame(rows, columns=["coefficient", "prior", "prior_sd", "fitted", "fitted_sd"])


def _shocks(core: Core) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "shock": list(SHOCKS),
            "prior": [usual or np.nan for usual, _ in SHOCKS.values()],
            "fitted": np.sqrt(12 * core.Sigma.diagonal()),
            "months_of_evidence": core.information.round(),
            "today_over_usual": core.recent,
        }
    )


def _parameters(core: Core, means: pd.DataFrame) -> dict[str, Estimate]:
    """A volatility that rests on n months has a standard error of about 1 / sqrt(2 n) of itself.

    That of a hidden cycle is understated, as it trades off against the cycle's speed.
    """
    found = {
        f"mean[{row.Index}]": Estimate(value=row.fitted, standard_error=row.fitted_sd)
        for row in means.itertuples()
    }
    for name, value in core.coefficients.items():
        found[name] = Estimate(value=value, standard_error=core.errors.get(name))
    for row in _shocks(core).itertuples():
        months = row.months_of_evidence
        error = row.fitted / (2 * months) ** 0.5 if months >= 1 else None
        found[f"volatility[{row.shock}]"] = Estimate(
            value=row.fitted, standard_error=error, error_understated=row.shock.endswith("_cycle")
        )
    return found
