"""The tables of the economy model's fit, which set each prior beside what the data say."""

import numpy as np
import pandas as pd

from ausesg.generators.core.bounds import from_log_odds
from ausesg.generators.core.model import Estimate
from ausesg.pipeline.families.economy.estimation.observations import History
from ausesg.pipeline.families.economy.estimation.posterior import Core, ceilings_of_means
from ausesg.pipeline.families.economy.estimation.shocks import EVENT_SIGNS, EVENTS_APART_MONTHS
from ausesg.pipeline.families.economy.estimation.states import SHOCKS, STATES
from ausesg.pipeline.families.economy.results import EconomyDetails
from ausesg.pipeline.settings.economy import Economy

LEAST_LISTED_EVENT_CHANCE = 0.1


def tabulate(
    core: Core, history: History, settings: Economy, months: pd.PeriodIndex
) -> EconomyDetails:
    """The four tables. `months` are those of the history."""
    return EconomyDetails(
        means=_means_table(core, history, settings),
        dynamics=_dynamics_table(core, settings),
        shocks=_shocks_table(core),
        events=_events_table(core, months),
    )


def estimates(core: Core, details: EconomyDetails) -> dict[str, Estimate]:
    """The means, coefficients and volatilities with their errors, as the calibration lists them.

    A volatility that rests on n months has a standard error of about 1 / sqrt(2 n) of itself. That
    of a hidden cycle is understated, as it trades off against the cycle's speed.
    """
    by_name = {}
    for row in details.means.itertuples():
        by_name[f"mean[{row.mean}]"] = Estimate(value=row.fitted, standard_error=row.fitted_sd)
    for name, value in core.coefficients.items():
        by_name[name] = Estimate(value=value, standard_error=core.standard_errors.get(name))
    for row in details.shocks.itertuples():
        months = row.months_of_evidence
        by_name[f"volatility[{row.shock}]"] = Estimate(
            value=row.fitted,
            standard_error=row.fitted / (2 * months) ** 0.5 if months >= 1 else None,
            error_understated=row.shock.endswith("_cycle"),
        )
    return by_name


def _means_table(core: Core, history: History, settings: Economy) -> pd.DataFrame:
    """Each long-run mean's prior and posterior, in the settings' units, and history's average."""
    ceilings = ceilings_of_means(history)
    rows = {}
    for name, prior in settings.means.model_dump().items():
        i = STATES.index("house_trend" if name == "house_excess" else f"mean_{name}")
        mean = core.state[i]
        sd = core.state_covariance[i, i] ** 0.5
        if name in ceilings:
            mean = from_log_odds(mean, ceilings[name])
            sd *= mean * (1 - mean / ceilings[name])  # the level's slope in its log odds
        rows[name] = [*prior, mean, sd]
    table = pd.DataFrame(rows, index=["prior", "prior_sd", "fitted", "fitted_sd"]).T
    table = table.assign(history=pd.Series(_historic_means(history)))
    return table.rename_axis("mean").reset_index()


def _historic_means(history: History) -> dict[str, float]:
    """The sample's counterpart of each long-run mean, or NaN where it has no data."""

    def level(readout: str) -> float:
        return pd.Series(history.quarterly(readout)).mean()

    def growth(readout: str) -> float:
        return 4 * pd.Series(history.quarterly(readout)).diff().mean()

    inflation = growth("CPI")
    return {
        "inflation": inflation,
        "real_rate": level("long") - inflation,
        "spread": level("long") - level("short"),
        "growth": growth("GDP"),
        "real_wages": growth("wages") - inflation,
        "real_rents": growth("rental_yield") + growth("home_index") - inflation,
        "house_excess": -growth("rental_yield"),
        "real_shares": growth("ASX200") - inflation,
        "real_world_shares": growth("world_shares") - inflation,
        "unemployment": float(from_log_odds(level("unemployment"), history.ceiling)),
        "mortgage_margin": level("margin"),
        "premium": level("breakeven") - inflation,
        "dividend_yield": np.exp(level("dividend_yield")),
    }


def _dynamics_table(core: Core, settings: Economy) -> pd.DataFrame:
    rows = [
        (name, *prior, core.coefficients[name], core.standard_errors.get(name, np.nan))
        for name, prior in settings.dynamics.model_dump().items()
    ]
    return pd.DataFrame(rows, columns=["coefficient", "prior", "prior_sd", "fitted", "fitted_sd"])


def _shocks_table(core: Core) -> pd.DataFrame:
    """Each ordinary shock's volatility a year. One that is a setting has no prior."""
    return pd.DataFrame(
        {
            "shock": list(SHOCKS),
            "prior": [shock.prior_volatility or np.nan for shock in SHOCKS.values()],
            "fitted": np.sqrt(12 * core.Sigma.diagonal()),
            "months_of_evidence": core.months_of_evidence.round(),
            "today_over_usual": core.recent_volatility,
        }
    )


def _events_table(core: Core, months: pd.PeriodIndex) -> pd.DataFrame:
    """Each likeliest start, with the chance of a start near it, if that is worth a mention."""
    rows = []
    for t, chances in enumerate(core.start_chances):
        nearby_months = slice(max(t - EVENTS_APART_MONTHS, 0), t + EVENTS_APART_MONTHS + 1)
        for i, sign in enumerate(EVENT_SIGNS):
            nearby = core.start_chances[nearby_months, i]
            if chances[i] == nearby.max() and nearby.sum() >= LEAST_LISTED_EVENT_CHANCE:
                rows.append((str(months[t]), sign, min(nearby.sum(), 1.0)))
    return pd.DataFrame(rows, columns=["month", "event", "chance"]).astype({"chance": float})
