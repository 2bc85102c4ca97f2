"""The fits of the four AFNS models."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ausesg.generators.afns.model import FACTORS
from ausesg.pipeline import store
from ausesg.pipeline.families.afns.results import AfnsDetails, Details
from ausesg.pipeline.report.context import Context
from ausesg.pipeline.report.items import (
    UNDERSTATED,
    Item,
    Table,
    parameter_cells,
    parameter_table,
    pivot_cells,
    words,
)
from ausesg.pipeline.report.style import BLACK, panels, plot_dates, time_axes


def items(context: Context) -> Iterator[Item]:
    if not (details := store.load(AfnsDetails).models):
        return
    models = {key: context.calibration.models[key] for key in details}
    rows = []
    for key, model in models.items():
        optima, states = details[key].optima["loglike"], details[key].states
        rows.append(
            {"model": key, "months": len(states)}
            | details[key].summary.iloc[0].to_dict()
            | {"starts": len(optima), "starts_at_maximum": (optima > optima.max() - 0.5).sum()}
            | {"status": model.verdict.status, "reasons": "; ".join(model.verdict.reasons)}
        )
    fits = pd.DataFrame(rows)
    gains = fits["loglike"].diff()[1::2]
    yield Table(
        "afns_fits",
        "AFNS fits",
        "Lambda is a rate a year; the RMSE is in basis points",
        f"{(fits['status'] == 'pass').sum()} of {len(fits)} fits pass, and correlating the factors "
        f"adds {words(f'{gain:.1f}' for gain in gains)} to the log-likelihood for 9 more "
        "parameters.",
        fits,
    )

    table = pd.concat(
        {key: parameter_table(m) for key, m in models.items()}, names=["model"]
    ).reset_index(0)
    table = table.reset_index(drop=True)
    shown = pivot_cells(table[::-1], "parameter", "model", parameter_cells(table))
    yield Table(
        "afns_parameters",
        "AFNS parameters",
        "Estimate (robust standard error), in decimals a year; dX = (theta - K X) dt + Sigma dW",
        f"Of {len(table)} estimates, {table['error_understated'].sum()} concern mean reversion: "
        f"{UNDERSTATED}.",
        table,
        shown[::-1][["parameter", *models]],
    )
    yield from _factors(context, details)
    yield from _yields(context, details)


def _factors(context: Context, details: dict[str, Details]) -> Iterator[Item]:
    states = {key: own.states for key, own in details.items()}
    canvas, axes = panels(map(str.capitalize, FACTORS[:3]), height=2.6)
    for ax, factor in zip(axes, FACTORS, strict=False):
        for key, table in states.items():
            ax.plot(plot_dates(table.index), table[factor], label=context.label(key))
        time_axes(ax, "decimal")
    first = next(iter(states.values()))
    last = words(f"a {factor} of {value:.2%}" for factor, value in first.iloc[-1].items())
    sentence = f"In {first.index[-1]} the first model ends with {last}."
    yield context.figure(canvas, "afns_factors", "Filtered AFNS factors", sentence)
    table = pd.concat(states, names=["model", "month"]).reset_index().astype({"month": str})
    yield Table(
        "afns_states",
        "Filtered AFNS states",
        "Decimals; house and stock are logs. The page shows the last month, the files every month",
        f"Simulation starts from the states of {first.index[-1]}.",
        table,
        table.groupby("model").tail(1),
        folded=True,
    )


def _yields(context: Context, details: dict[str, Details]) -> Iterator[Item]:
    curve, fitted = context.data.curve, {key: own.fitted for key, own in details.items()}
    errors = {key: own.by_maturity for key, own in details.items()}
    shown = [min(curve.columns, key=lambda tau: abs(tau - near)) for near in (0.25, 2, 10)]
    titles = [f"{tau:g}-year yield" for tau in shown]
    titles += [f"Curve in {curve.index[-1]}", "Mean error, basis points", "RMSE, basis points"]
    canvas, axes = panels(titles, height=2.3)
    for ax, tau in zip(axes, shown, strict=False):
        ax.plot(
            plot_dates(curve.index), curve[tau], "-", color=BLACK, lw=3, alpha=0.25, label="actual"
        )
        for key, table in fitted.items():
            ax.plot(plot_dates(table.index), table[tau], lw=1, label=context.label(key))
        time_axes(ax, "decimal")
    axes[3].plot(100 * curve.iloc[-1], "-", color=BLACK, lw=3, alpha=0.25)
    axes[3].yaxis.set_major_formatter("{x:g}%")
    for key, table in errors.items():
        axes[3].plot(100 * fitted[key].iloc[-1])
        for ax, column in zip(axes[4:], ("mean_error_bp", "rmse_bp"), strict=True):
            ax.plot(table["maturity_years"], table[column])
    for ax in axes[3:]:
        ax.set_xlabel("Maturity, years")
    table = pd.concat(errors, names=["model"]).reset_index(0).reset_index(drop=True)
    worst = table.loc[table["rmse_bp"].idxmax()]
    gap = 1e4 * np.nanmax([(curve.iloc[-1] - own.iloc[-1]).abs().max() for own in fitted.values()])
    yield context.figure(
        canvas,
        "afns_yields",
        "Fitted against actual yields",
        f"On the last curve, where simulation starts, the models are out by at most {gap:.0f} "
        "basis points.",
    )
    yield Table(
        "afns_fit_by_maturity",
        "AFNS fit by maturity",
        "Basis points; the page shows the RMSE",
        f"The worst fit is {worst['rmse_bp']:.1f} basis points, at {worst['maturity_years']:g} "
        "years.",
        table,
        pivot_cells(table, "maturity_years", "model", table["rmse_bp"]),
        folded=True,
    )
