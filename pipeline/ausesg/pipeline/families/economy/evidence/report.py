"""The economy model's judgement, beside what the data say."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.risk_neutral.prices import black_volatilities
from ausesg.pipeline import store
from ausesg.pipeline.families.economy.results import EconomyDetails
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.items import Figure, Item, Table, count, words
from ausesg.pipeline.report.style import BLACK, GREY, panels, per_cent

_MEANS = {
    "inflation": "Inflation",
    "real_rate": "10-year yield less inflation",
    "spread": "10-year less 3-month yield",
    "growth": "Real GDP growth",
    "real_wages": "Real wage growth",
    "real_rents": "Real rent growth",
    "house_excess": "House price growth over rents', which fades",
    "real_shares": "Real share price growth",
    "real_world_shares": "Real return of world shares",
    "unemployment": "Median unemployment rate",
    "mortgage_margin": "Mortgage rate less 3-month yield",
    "dividend_yield": "Dividend yield",
    "premium": "Breakeven less expected inflation",
}


def means(context: Context) -> Iterator[Table]:
    """For the report's first screen."""
    if not isinstance(context.calibration.models.get("economy"), EconomyModel):
        return
    table = store.load(EconomyDetails).means
    names = table["mean"].map(_MEANS)
    shown = _per_cent(table, *table.columns[1:]).assign(mean=names)
    yield Table(
        "economy_means",
        "Long-run means, beside history",
        "A year, in logs, recessions included. Each path draws its own, with the standard "
        "deviation shown",
        f"With no data, and so assumptions: {words(names[table['history'].isna()].str.lower())}.",
        table,
        shown[["mean", "fitted", "fitted_sd", "history", "prior"]].rename(
            columns={"fitted": "long_run", "fitted_sd": "std"}
        ),
    )


def items(context: Context) -> Iterator[Item]:
    model = context.calibration.models.get("economy")
    if not isinstance(model, EconomyModel):  # it failed or was skipped, and the overview says why
        return
    details = store.load(EconomyDetails)
    dynamics, shocks, events = details.dynamics, details.shocks, details.events
    yield Table(
        "economy_events",
        "Economy model: rare events in the data",
        "The chance that one started within nine months of that month. To that extent its moves "
        "are kept out of the ordinary volatility",
        f"The fit finds {count((events['chance'] > 0.5).sum(), 'event')} likelier than not.",
        events,
        events.assign(chance=events["chance"].map("{:.0%}".format)),
        folded=True,
    )
    yield _curves(context, model)
    yield Table(
        "economy_dynamics",
        "Economy model: dynamics",
        "A year. The priors are economy.dynamics in params.yaml",
        f"{dynamics['fitted_sd'].count()} coefficients are estimated and "
        f"{dynamics['fitted_sd'].isna().sum()} are judgement.",
        dynamics,
        folded=True,
    )
    tense = shocks.loc[shocks["today_over_usual"].idxmax()]
    yield Table(
        "economy_shocks",
        "Economy model: volatilities",
        "Of the ordinary shocks, a year, before the allowance for parameter error. One with no "
        "evidence is a setting",
        f"Of late the most unsettled is {tense['shock']}, at {tense['today_over_usual']:.2f} times "
        "its usual volatility.",
        shocks,
        _per_cent(shocks, "prior", "fitted"),
        folded=True,
    )
    settings = context.settings.economy
    stated = {
        "floor": model.real_world.floor,
        "softness": settings.softness,
        "ceiling": model.real_world.ceiling,
        "a surprise in policy": settings.policy,
    } | settings.tails.model_dump()
    yield Table(
        "economy_tails",
        "Economy model: risk that history only hints at",
        "Judgement: economy.tails in params.yaml. Pairs are [deviation of log volatility, "
        "half-life in months]",
        f"A century brings {settings.tails.surges_a_century:g} inflation surges and "
        f"{settings.tails.slumps_a_century:g} recessions.",
        pd.DataFrame(
            {"setting": list(stated), "value": [str(v).replace("'", "") for v in stated.values()]}
        ),
        folded=True,
    )
    yield _neutral(model)


def _per_cent(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    return table.assign(**{c: table[c].map("{:.2%}".format, "ignore").fillna("") for c in columns})


def _curves(context: Context, model: EconomyModel) -> Figure:
    canvas, (ax, black) = panels(
        [f"Zero-coupon curve on {model.start_date}", "Risk-neutral Black volatilities"], height=2.6
    )
    tau, own = np.arange(1, 201) / 4, model.risk_neutral
    ax.plot(tau, model.starting_yields(tau), label="starting curve")
    ax.plot(model.curve_maturities, model.curve_yields, ".", ms=3, color=BLACK, label="its points")
    ax.axhline(model.ultimate_forward, color=GREY, ls=":", label="ultimate forward rate")
    black.plot([], [])  # the first colour is the curve's
    for name, label in (("ASX200", "shares"), ("home_index", "houses")):
        black.plot(
            np.arange(1, 721) / 12,
            black_volatilities(own.assets[name], own.month, 720),
            label=label,
        )
    for axes, label in ((ax, "Maturity, years"), (black, "Term, years")):
        axes.yaxis.set_major_formatter(per_cent())
        axes.set_xlabel(label)
    return context.figure(
        canvas,
        "economy_start",
        "Economy model: where the paths start",
        f"Beyond {model.curve_maturities.max():g} years the forward rate goes to "
        f"{model.ultimate_forward:.2%}. A market of your own replaces any of these.",
        "Per cent a year. The volatilities are historic, and include the rates' part",
    )


def _neutral(model: EconomyModel) -> Table:
    own = model.risk_neutral
    values = dict(own.rates) | {f"inflation {name}": value for name, value in own.inflation}
    values["10-year breakeven"] = own.breakeven[0]
    for name, asset in own.assets.items():
        values |= {
            f"{name} own volatility": asset.own_volatility[0],
            f"{name} income yield": asset.income_yield,
        }
    return Table(
        "economy_risk_neutral",
        "Economy model: risk-neutral parameters",
        "Decimals a year. They match the real-world model's volatilities, not option prices",
        f"The short rate's factors revert at {own.rates.a:.2f} and {own.rates.b:.2f} a year.",
        pd.DataFrame({"parameter": list(values), "value": list(values.values())}),
        folded=True,
    )
