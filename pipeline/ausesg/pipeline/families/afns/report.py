"""The report on the fits of the four AFNS models."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ausesg.generators.afns.model import AFNS_FACTORS, YIELD_FACTORS
from ausesg.pipeline import store
from ausesg.pipeline.families.afns.results import AfnsDetails, ModelDetails
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.items import (
    UNDERSTATED,
    Figure,
    Item,
    Table,
    parameter_cells,
    parameter_table,
    pivot_cells,
    words,
)
from ausesg.pipeline.report.style import BLACK, panels, plot_dates, time_axes
from ausesg.pipeline.statistics.likelihood import SAME_MAXIMUM_LOGLIKE_GAP


def items(context: Context) -> Iterator[Item]:
    fits = store.load(AfnsDetails).models
    if not fits:
        return
    states = {key: fit.states for key, fit in fits.items()}
    yield _summary(context, fits)
    yield _parameters(context, list(fits))
    yield _factors_figure(context, states)
    yield _states_table(states)
    yield _yields_figure(context, fits)
    yield _errors_by_maturity(fits)


def _summary(context: Context, fits: dict[str, ModelDetails]) -> Table:
    rows = []
    for key, fit in fits.items():
        loglikes = fit.optima["loglike"]
        verdict = context.calibration.models[key].verdict
        rows.append(
            {
                "model": key,
                "months": len(fit.states),
                **fit.summary.iloc[0].to_dict(),
                "starts": len(loglikes),
                "starts_at_maximum": (loglikes > loglikes.max() - SAME_MAXIMUM_LOGLIKE_GAP).sum(),
                "status": verdict.status,
                "reasons": "; ".join(verdict.reasons),
            }
        )
    table = pd.DataFrame(rows)
    passes = (table["status"] == "pass").sum()
    gains = table["loglike"].diff()[1::2]  # each correlated fit follows its independent one
    return Table(
        name="afns_fits",
        title="AFNS fits",
        units="Lambda is a rate a year; the RMSE is in basis points",
        sentence=f"{passes} of {len(table)} fits pass, and correlating the factors adds "
        f"{words(f'{gain:.1f}' for gain in gains)} to the log-likelihood for 9 more parameters.",
        data=table,
    )


def _parameters(context: Context, keys: list[str]) -> Table:
    table = _stacked({key: parameter_table(context.calibration.models[key]) for key in keys})
    # The last model has every parameter, so the pivot runs backwards to take its order of rows.
    by_model = pivot_cells(table[::-1], "parameter", "model", parameter_cells(table))[::-1]
    return Table(
        name="afns_parameters",
        title="AFNS parameters",
        units="Estimate (robust standard error), in decimals a year; "
        "dX = (theta - K X) dt + Sigma dW",
        sentence=f"Of {len(table)} estimates, {table['error_understated'].sum()} concern mean "
        f"reversion: {UNDERSTATED}.",
        data=table,
        shown=by_model[["parameter", *keys]],
    )


def _factors_figure(context: Context, states: dict[str, pd.DataFrame]) -> Figure:
    factors = AFNS_FACTORS[:YIELD_FACTORS]
    canvas, axes = panels(map(str.capitalize, factors), height=2.6)
    for ax, factor in zip(axes, factors, strict=True):
        for key, by_month in states.items():
            ax.plot(plot_dates(by_month.index), by_month[factor], label=context.label(key))
        time_axes(ax, "decimal")
    first_model = next(iter(states.values()))
    ending = words(f"a {factor} of {value:.2%}" for factor, value in first_model.iloc[-1].items())
    return context.figure(
        canvas,
        name="afns_factors",
        title="Filtered AFNS factors",
        sentence=f"In {first_model.index[-1]} the first model ends with {ending}.",
    )


def _states_table(states: dict[str, pd.DataFrame]) -> Table:
    table = pd.concat(states, names=["model", "month"]).reset_index().astype({"month": str})
    first_model = next(iter(states.values()))
    return Table(
        name="afns_states",
        title="Filtered AFNS states",
        units="Decimals; house and stock are logs. The page shows the last month, the files every "
        "month",
        sentence=f"Simulation starts from the states of {first_model.index[-1]}.",
        data=table,
        shown=table.groupby("model").tail(1),
        folded=True,
    )


def _yields_figure(context: Context, fits: dict[str, ModelDetails]) -> Figure:
    """Draw three yields through time, and below them the last curve and the errors by maturity."""
    curve = context.data.curve
    last_curve = curve.iloc[-1]
    maturities = [_nearest(curve.columns, years) for years in (0.25, 2, 10)]
    titles = [f"{years:g}-year yield" for years in maturities]
    titles += [f"Curve in {curve.index[-1]}", "Mean error, basis points", "RMSE, basis points"]
    canvas, axes = panels(titles, height=2.3)
    *history_axes, curve_ax, mean_error_ax, rmse_ax = axes

    for ax, years in zip(history_axes, maturities, strict=True):
        ax.plot(
            plot_dates(curve.index),
            curve[years],
            "-",
            color=BLACK,
            lw=3,
            alpha=0.25,
            label="actual",
        )
        for key, fit in fits.items():
            ax.plot(plot_dates(fit.fitted.index), fit.fitted[years], lw=1, label=context.label(key))
        time_axes(ax, "decimal")

    curve_ax.plot(100 * last_curve, "-", color=BLACK, lw=3, alpha=0.25)
    curve_ax.yaxis.set_major_formatter("{x:g}%")
    for fit in fits.values():
        errors = fit.by_maturity
        curve_ax.plot(100 * fit.fitted.iloc[-1])
        mean_error_ax.plot(errors["maturity_years"], errors["mean_error_bp"])
        rmse_ax.plot(errors["maturity_years"], errors["rmse_bp"])
    for ax in (curve_ax, mean_error_ax, rmse_ax):
        ax.set_xlabel("Maturity, years")

    last_errors = [(last_curve - fit.fitted.iloc[-1]).abs().max() for fit in fits.values()]
    return context.figure(
        canvas,
        name="afns_yields",
        title="Fitted against actual yields",
        sentence="On the last curve, where simulation starts, the models are out by at most "
        f"{1e4 * np.nanmax(last_errors):.0f} basis points.",
    )


def _nearest(maturities: pd.Index, years: float) -> float:
    return min(maturities, key=lambda maturity: abs(maturity - years))


def _errors_by_maturity(fits: dict[str, ModelDetails]) -> Table:
    table = _stacked({key: fit.by_maturity for key, fit in fits.items()})
    worst = table.loc[table["rmse_bp"].idxmax()]
    return Table(
        name="afns_fit_by_maturity",
        title="AFNS fit by maturity",
        units="Basis points; the page shows the RMSE",
        sentence=f"The worst fit is {worst['rmse_bp']:.1f} basis points, at "
        f"{worst['maturity_years']:g} years.",
        data=table,
        shown=pivot_cells(table, "maturity_years", "model", table["rmse_bp"]),
        folded=True,
    )


def _stacked(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Give the models' tables one above another, with a first column for the model."""
    return pd.concat(tables, names=["model"]).reset_index(level=0).reset_index(drop=True)
