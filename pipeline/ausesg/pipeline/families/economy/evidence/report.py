"""The economy model's fit in the report: its judgement and its estimates, beside the data."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ausesg.generators.core.model import Plan
from ausesg.generators.core.variables import Array
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.pilot import DECADE, pilot
from ausesg.generators.economy.risk_neutral.parameters import RiskNeutral
from ausesg.generators.economy.risk_neutral.prices import black_volatilities
from ausesg.generators.economy.satellites import Satellite
from ausesg.pipeline import store
from ausesg.pipeline.data.added import left_out, months_between
from ausesg.pipeline.data.alignment import Data
from ausesg.pipeline.families.economy.evidence.share_returns import share_returns_table
from ausesg.pipeline.families.economy.results import EconomyDetails
from ausesg.pipeline.families.economy.satellites.history import (
    MONTHS_IN_YEAR,
    SHARE_DRIVER,
    changes,
    monthly_levels,
)
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.items import Figure, Item, Table, count, words
from ausesg.pipeline.report.style import BLACK, GREY, panels, per_cent
from ausesg.pipeline.settings.economy import Economy

LONG_RUN_MEAN_LABELS = {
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
    """The table of long-run means, for the report's first screen."""
    if _fitted_model(context) is None:
        return
    table = store.load(EconomyDetails).means
    labels = table["mean"].map(LONG_RUN_MEAN_LABELS)
    without_data = labels[table["history"].isna()]
    figures = ["fitted", "fitted_sd", "history", "prior"]
    shown = _in_per_cent(table, figures).assign(mean=labels)[["mean", *figures]]
    yield Table(
        name="economy_means",
        title="Long-run means, beside history",
        units="A year, in logs, recessions included. Each path draws its own, with the standard "
        "deviation shown",
        sentence=f"With no data, and so assumptions: {words(without_data.str.lower())}.",
        data=table,
        shown=shown.rename(columns={"fitted": "long_run", "fitted_sd": "std"}),
    )


def items(context: Context) -> Iterator[Item]:
    """The tables and the figure of the model's core."""
    model = _fitted_model(context)
    if model is None:
        return
    details = store.load(EconomyDetails)
    yield share_returns_table(model)
    yield _events_table(details.events)
    yield _start_figure(context, model)
    yield _dynamics_table(details.dynamics)
    yield _shocks_table(details.shocks)
    yield _tails_table(model, context.settings.economy)
    yield _risk_neutral_table(model.risk_neutral)


def satellite_items(context: Context) -> Iterator[Item]:
    """The tables of credit and the added series, and of the series that the model leaves out."""
    model = _fitted_model(context)
    if model is None:
        return
    satellites = satellites_beside_history(model, context.data)
    if len(satellites):
        yield _satellites_table(satellites)
    if unused := left_out(context.data):
        yield Table(
            name="economy_left_out",
            title="Economy model: series that it leaves out",
            units="Series of the dataset description that nothing in the economy model is fitted "
            "to",
            sentence=f"The economy model leaves out {words(map(context.label, unused))}.",
            data=pd.DataFrame({"series": list(unused), "why": list(unused.values())}),
        )


def _fitted_model(context: Context) -> EconomyModel | None:
    """The economy model, or None if it failed or was skipped. The overview then says why."""
    model = context.calibration.models.get("economy")
    return model if isinstance(model, EconomyModel) else None


def _in_per_cent(table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """The table with these columns as text, blank where there is no value."""
    texts = {name: table[name].map("{:.2%}".format, na_action="ignore") for name in columns}
    return table.assign(**{name: text.fillna("") for name, text in texts.items()})


def _events_table(events: pd.DataFrame) -> Table:
    likely = (events["chance"] > 0.5).sum()
    return Table(
        name="economy_events",
        title="Economy model: rare events in the data",
        units="The chance that one started within nine months of that month. To that extent its "
        "moves are kept out of the ordinary volatility",
        sentence=f"The fit finds {count(likely, 'event')} likelier than not.",
        data=events,
        shown=events.assign(chance=events["chance"].map("{:.0%}".format)),
        folded=True,
    )


def _start_figure(context: Context, model: EconomyModel) -> Figure:
    """The starting curve to 50 years, and the risk-neutral Black volatilities to 60."""
    canvas, (curve_ax, volatility_ax) = panels(
        [f"Zero-coupon curve on {model.start_date}", "Risk-neutral Black volatilities"], height=2.6
    )
    maturities = np.arange(1, 201) / 4
    curve_ax.plot(maturities, model.starting_yields(maturities), label="starting curve")
    curve_ax.plot(
        model.curve_maturities, model.curve_yields, ".", ms=3, color=BLACK, label="its points"
    )
    curve_ax.axhline(model.ultimate_forward, color=GREY, ls=":", label="ultimate forward rate")

    neutral = model.risk_neutral
    terms = np.arange(1, 721) / 12
    volatility_ax.plot([], [])  # the first colour is the curve's
    for name, label in (("ASX200", "shares"), ("home_index", "houses")):
        volatilities = black_volatilities(neutral.assets[name], neutral.month, len(terms))
        volatility_ax.plot(terms, volatilities, label=label)

    for ax, label in ((curve_ax, "Maturity, years"), (volatility_ax, "Term, years")):
        ax.yaxis.set_major_formatter(per_cent())
        ax.set_xlabel(label)
    return context.figure(
        canvas,
        name="economy_start",
        title="Economy model: where the paths start",
        sentence=f"Beyond {model.curve_maturities.max():g} years the forward rate goes to "
        f"{model.ultimate_forward:.2%}. A market of your own replaces any of these.",
        units="Per cent a year. The volatilities are historic, and include the rates' part",
    )


def _dynamics_table(dynamics: pd.DataFrame) -> Table:
    estimated = dynamics["fitted_sd"].count()
    fixed = dynamics["fitted_sd"].isna().sum()
    return Table(
        name="economy_dynamics",
        title="Economy model: dynamics",
        units="A year. The priors are economy.dynamics in params.yaml",
        sentence=f"{estimated} coefficients are estimated and {fixed} are judgement.",
        data=dynamics,
        folded=True,
    )


def _shocks_table(shocks: pd.DataFrame) -> Table:
    unsettled = shocks.loc[shocks["today_over_usual"].idxmax()]
    return Table(
        name="economy_shocks",
        title="Economy model: volatilities",
        units="Of the ordinary shocks, a year, before the allowance for parameter error. One with "
        "no evidence is a setting",
        sentence=f"Of late the most unsettled is {unsettled['shock']}, at "
        f"{unsettled['today_over_usual']:.2f} times its usual volatility.",
        data=shocks,
        shown=_in_per_cent(shocks, ["prior", "fitted"]),
        folded=True,
    )


def _tails_table(model: EconomyModel, settings: Economy) -> Table:
    judgement = {
        "floor": model.real_world.floor,
        "softness": settings.softness,
        "ceiling": model.real_world.ceiling,
        "a surprise in policy": settings.policy,
    } | settings.tails.model_dump()
    texts = [str(value).replace("'", "") for value in judgement.values()]
    return Table(
        name="economy_tails",
        title="Economy model: risk that history only hints at",
        units="Judgement: economy.tails in params.yaml. Pairs are [deviation of log volatility, "
        "half-life in months]",
        sentence=f"A century brings {settings.tails.surges_a_century:g} inflation surges and "
        f"{settings.tails.slumps_a_century:g} recessions, each with one of the slump_depths.",
        data=pd.DataFrame({"setting": list(judgement), "value": texts}),
        folded=True,
    )


def _risk_neutral_table(neutral: RiskNeutral) -> Table:
    rates = neutral.rates
    values = dict(rates) | {f"inflation {name}": value for name, value in neutral.inflation}
    values["10-year breakeven"] = neutral.breakeven[0]
    for name, asset in neutral.assets.items():
        values[f"{name} own volatility"] = asset.own_volatility[0]
        values[f"{name} income yield"] = asset.income_yield
    return Table(
        name="economy_risk_neutral",
        title="Economy model: risk-neutral parameters",
        units="Decimals a year. They match the real-world model's volatilities, not option prices",
        sentence=f"The short rate's factors revert at {rates.a:.2f} and {rates.b:.2f} a year.",
        data=pd.DataFrame({"parameter": list(values), "value": list(values.values())}),
        folded=True,
    )


def _satellites_table(satellites: pd.DataFrame) -> Table:
    shown = satellites.copy()
    for column in satellites:
        if "volatility" in column:
            shown[column] = satellites[column].map("{:.2%}".format)
        elif "correlation" in column:
            shown[column] = satellites[column].map("{:.2f}".format)
    return Table(
        name="economy_added",
        title="Economy model: credit spreads and added series",
        units="Of changes in a rate, or in an index's log. One period's volatility is scaled to a "
        f"year. The model's figures are over its first {DECADE} years",
        sentence=f"The model adds {len(satellites)} series, each fitted on its own span. They feed "
        "nothing back.",
        data=satellites,
        shown=shown,
        folded=True,
    )


def satellites_beside_history(model: EconomyModel, data: Data) -> pd.DataFrame:
    """A row for each satellite that has data, with its moments in history and in the model."""
    with_data = set(data.dataset.added()) - set(left_out(data))
    satellites = [
        satellite
        for satellite in model.satellites.get("real_world", ())
        if satellite.name in with_data
    ]
    if not satellites:
        return pd.DataFrame()
    levels = monthly_levels(data)
    names = [SHARE_DRIVER, *(satellite.name for satellite in satellites)]
    paths = pilot(model, Plan(DECADE, "month", names), 1)
    return pd.DataFrame(
        [
            _satellite_row(satellite, months_between(data, satellite.name), levels, paths)
            for satellite in satellites
        ]
    )


def _satellite_row(
    satellite: Satellite, period: int, levels: pd.DataFrame, paths: dict[str, Array]
) -> dict[str, object]:
    """`period` is the months between its data, and `paths` are (1 + month, path)."""
    past = levels[satellite.name]
    simulated = paths[satellite.name]
    if satellite.unit == "index":
        simulated = np.log(simulated)
    row: dict[str, object] = {
        "series": satellite.name,
        "first": str(past.first_valid_index()),
        "last": str(past.last_valid_index()),
        "period": "month" if period == 1 else "quarter",
        "drivers": ", ".join(sorted(satellite.drivers)),
    }
    for over, span in (("period", period), ("year", MONTHS_IN_YEAR)):
        past_changes = changes(past, span, period)
        past_share_changes = changes(levels[SHARE_DRIVER], span, period)
        model_changes = np.diff(simulated[::span], axis=0)
        model_share_changes = np.diff(np.log(paths[SHARE_DRIVER])[::span], axis=0)
        model_correlation = np.corrcoef(model_changes.flat, model_share_changes.flat)[0, 1]
        to_a_year = (MONTHS_IN_YEAR / span) ** 0.5
        row |= {
            f"{over}'s volatility, history": past_changes.std() * to_a_year,
            f"{over}'s volatility, model": model_changes.std() * to_a_year,
            f"{over}'s correlation with shares, history": past_changes.corr(past_share_changes),
            f"{over}'s correlation with shares, model": model_correlation,
        }
    return row
