"""Each prior beside what the data say."""

import numpy as np
import pandas as pd

from ausesg.generators.core.bounds import from_log_odds
from ausesg.generators.core.model import Estimate
from ausesg.pipeline.families.economy.estimation.equations import SHOCKS, STATES
from ausesg.pipeline.families.economy.estimation.events import APART, SIGNS
from ausesg.pipeline.families.economy.estimation.observations import History
from ausesg.pipeline.families.economy.estimation.posterior import Core, ceilings
from ausesg.pipeline.settings.economy import Economy


def means_table(core: Core, history: History, settings: Economy) -> pd.DataFrame:
    rows = {}
    for name, prior in settings.means.model_dump().items():
        i = STATES.index("house_trend" if name == "house_excess" else f"mean_{name}")
        mean, sd = core.state[i], core.covariance[i, i] ** 0.5
        if ceiling := ceilings(history).get(name):
            mean = from_log_odds(mean, ceiling)
            sd *= mean * (1 - mean / ceiling)
        rows[name] = [*prior, mean, sd]
    return pd.DataFrame(rows, ["prior", "prior_sd", "fitted", "fitted_sd"]).T


def beside_history(means: pd.DataFrame, history: History) -> pd.DataFrame:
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
        "unemployment": from_log_odds(level("unemployment"), history.ceiling),
        "mortgage_margin": level("margin"),
        "premium": level("breakeven") - inflation,
        "dividend_yield": np.exp(level("dividend_yield")),
    }
    return means.assign(history=pd.Series(averages)).rename_axis("mean").reset_index()


def dynamics_table(core: Core, settings: Economy) -> pd.DataFrame:
    rows = [
        (name, *prior, core.coefficients[name], core.errors.get(name, np.nan))
        for name, prior in settings.dynamics.model_dump().items()
    ]
    return pd.DataFrame(rows, columns=["coefficient", "prior", "prior_sd", "fitted", "fitted_sd"])


def shocks_table(core: Core) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "shock": list(SHOCKS),
            "prior": [usual or np.nan for usual, _ in SHOCKS.values()],
            "fitted": np.sqrt(12 * core.Sigma.diagonal()),
            "months_of_evidence": core.information.round(),
            "today_over_usual": core.recent,
        }
    )


def events_table(core: Core, months: pd.PeriodIndex) -> pd.DataFrame:
    """Each likeliest start, with the chance of a start near it, if that is worth a mention."""
    rows = []
    for t, i in np.ndindex(core.events.shape):
        near = core.events[max(t - APART, 0) : t + APART + 1, i]
        if core.events[t, i] == near.max() and near.sum() >= 0.1:
            rows.append((str(months[t]), list(SIGNS)[i], min(near.sum(), 1.0)))
    return pd.DataFrame(rows, columns=["month", "event", "chance"]).astype({"chance": float})


def parameters(core: Core, means: pd.DataFrame) -> dict[str, Estimate]:
    """A volatility that rests on n months has a standard error of about 1 / sqrt(2 n) of itself.

    That of a hidden cycle is understated, as it trades off against the cycle's speed.
    """
    found = {
        f"mean[{row.Index}]": Estimate(value=row.fitted, standard_error=row.fitted_sd)
        for row in means.itertuples()
    }
    for name, value in core.coefficients.items():
        found[name] = Estimate(value=value, standard_error=core.errors.get(name))
    for row in shocks_table(core).itertuples():
        months = row.months_of_evidence
        error = row.fitted / (2 * months) ** 0.5 if months >= 1 else None
        found[f"volatility[{row.shock}]"] = Estimate(
            value=row.fitted, standard_error=error, error_understated=row.shock.endswith("_cycle")
        )
    return found
