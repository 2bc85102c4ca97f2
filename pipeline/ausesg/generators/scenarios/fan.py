"""The fan chart."""

from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BLUE = "#0072B2"


def draw_fan(axes: "Axes", summary: pd.DataFrame) -> None:
    """`summary` has a row per date, with the columns 5%, 25%, 50%, 75% and 95%."""
    for low, high, alpha in (("5%", "95%", 0.18), ("25%", "75%", 0.35)):
        label = f"{low} to {high} of paths"
        axes.fill_between(
            summary.index, summary[low], summary[high], color=BLUE, alpha=alpha, lw=0, label=label
        )
    axes.plot(summary.index, summary["50%"], color=BLUE, label="median")
