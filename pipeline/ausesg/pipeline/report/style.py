"""One look for every figure, in Okabe and Ito's colour-blind-safe palette."""

import io
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib import dates, rc_context, ticker
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure as Canvas
from matplotlib.transforms import ScaledTranslation

from ausesg.generators.scenarios.scenario_set import BLUE as BLUE

ORANGE = "#D55E00"
GREEN = "#009E73"
PINK = "#CC79A7"
GREY = "#888888"
BLACK = "#222222"

_FIGURE_WIDTH_INCHES = 10.0
_TEXT_HEIGHT_INCHES = 0.165
_LETTER_WIDTH_INCHES = 0.08
_RIGHT_MARGIN_INCHES = 0.25
_TITLE_LETTERS_ACROSS = 108
_LEGEND_LETTERS_ACROSS = 150
_COLUMNS_BY_PANEL_COUNT = {1: 1, 2: 2, 3: 3, 4: 2, 5: 3, 6: 3, 9: 3}  # and otherwise 4

_MATPLOTLIB_SETTINGS = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(
        color=(BLUE, ORANGE, GREEN, PINK, BLACK),
        linestyle=("-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1))),
    ),
    "grid.color": "#e8e8e8",
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "text.parse_math": False,  # users' names are text
}


@contextmanager
def house_style() -> Iterator[None]:
    with rc_context(_MATPLOTLIB_SETTINGS), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the page has the name in full
        yield


def wrap(text: str, width: int) -> str:
    return textwrap.fill(text, width, max_lines=3, placeholder="...")


def panels(titles: Iterable[str], height: float = 2.0) -> tuple[Canvas, list[Axes]]:
    """Start a figure with a panel for each title, in rows of `height` inches."""
    titles = list(titles)
    columns = _COLUMNS_BY_PANEL_COUNT.get(len(titles), 4)
    rows = ceil(len(titles) / columns)
    canvas = Canvas((_FIGURE_WIDTH_INCHES, rows * height + 0.5))
    axes = [canvas.add_subplot(rows, columns, index + 1) for index in range(len(titles))]
    for ax, title in zip(axes, titles, strict=True):
        ax.set_title(wrap(title, _TITLE_LETTERS_ACROSS // columns))
        ax.yaxis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
        # The labels are placed here, as matplotlib would otherwise measure every tick to do it.
        below = ScaledTranslation(0, -1.6 * _TEXT_HEIGHT_INCHES, canvas.dpi_scale_trans)
        ax.xaxis.set_label_coords(0.5, 0, ax.transAxes + below)
        ax.yaxis.set_label_coords(0, 0.5)
    return canvas, axes


def plot_dates(index: pd.Index) -> pd.DatetimeIndex:
    """Give the dates at which to plot a series. A period is plotted at its end."""
    return index.to_timestamp(how="end") if isinstance(index, pd.PeriodIndex) else index


def time_axes(ax: Axes, unit: str) -> None:
    """Mark a few round years along the bottom. Show rates in per cent, and indices as they are."""
    start, end = ax.get_xlim()
    years_shown = (end - start) / 365
    years_apart = next((step for step in (1, 2, 5, 10, 20) if years_shown / step <= 4.5), 50)
    first, last = (day.year for day in dates.num2date([start - 1, end]))
    years = [str(year) for year in range(first + 1, last + 1) if year % years_apart == 0]
    new_years_days = dates.date2num(np.array(years, "datetime64[D]"))
    ax.xaxis.set_major_locator(ticker.FixedLocator(new_years_days))
    ax.xaxis.set_major_formatter(ticker.FixedFormatter(years))
    ax.yaxis.set_major_formatter(
        per_cent() if unit == "decimal" else ticker.StrMethodFormatter("{x:,.10g}")
    )


def per_cent() -> ticker.Formatter:
    """Give a formatter that writes 0.025 as 2.5%. Adding 0 turns -0 into 0."""
    return ticker.FuncFormatter(lambda value, _: f"{100 * round(value, 10) + 0:g}%")


def heat_map(
    ax: Axes,
    values: pd.DataFrame,
    colours: str,
    scale: Normalize,
    row_labels: Sequence[str],
    column_labels: Sequence[str],
    number_format: str,
) -> None:
    """Draw a table in colours. Each cell also shows its number, so nothing rests on colour."""
    image = ax.imshow(values.to_numpy(float), cmap=colours, norm=scale, aspect="auto")
    ax.set_xticks(range(len(column_labels)), column_labels)
    ax.set_yticks(range(len(row_labels)), row_labels)
    ax.tick_params(length=0)
    ax.grid(False)
    ax.spines[:].set_visible(False)
    for (row, column), value in np.ndenumerate(values.to_numpy(float)):
        if np.isfinite(value):
            brightness = np.dot(image.to_rgba(np.array(value))[:3], [0.3, 0.6, 0.1])
            colour = "white" if brightness < 0.5 else BLACK
            text = format(value, number_format)
            ax.text(column, row, text, ha="center", va="center", size=8, color=colour)


def to_png(canvas: Canvas, synthetic: bool) -> bytes:
    """Add one legend for all the panels, lay them out, and render the figure."""
    legend_height = _add_legend(canvas)
    banner_height = 0.0
    if synthetic:
        canvas.text(0.995, 0.995, "SYNTHETIC DATA", ha="right", va="top", c=ORANGE, weight="bold")
        banner_height = _TEXT_HEIGHT_INCHES
    _lay_out(canvas, above=banner_height, below=legend_height)
    image = io.BytesIO()
    canvas.savefig(image, dpi=120, format="png", metadata={"Software": None})
    return image.getvalue()


def _add_legend(canvas: Canvas) -> float:
    """Put each label of any panel once along the bottom, and give their height in inches."""
    handles = {
        label: handle
        for ax in canvas.axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    if not handles:
        return 0.0
    letters_each = max(len(label) for label in handles) + 10  # with its sample of the line
    most_in_a_row = max(1, _LEGEND_LETTERS_ACROSS // letters_each)
    rows = ceil(len(handles) / most_in_a_row)
    canvas.legend(handles.values(), handles, loc="lower center", ncols=ceil(len(handles) / rows))
    return 1.25 * _TEXT_HEIGHT_INCHES * rows + 0.1


def _lay_out(canvas: Canvas, above: float, below: float) -> None:
    """Space the panels, leaving so many inches free above and below them all.

    The room for text comes from counting its letters, as measuring it takes longer than drawing.
    """
    axes = canvas.axes
    width, height = canvas.get_size_inches()
    grid: Any = axes[0].get_gridspec()
    first_column = axes[:: grid.ncols]
    later_columns = [ax for ax in axes if ax not in first_column]
    left = max(_tick_label_width(ax) for ax in first_column)
    gap = max((_tick_label_width(ax) + 0.1 for ax in later_columns), default=0)
    head = _TEXT_HEIGHT_INCHES * max(ax.get_title("left").count("\n") + 1.6 for ax in axes)
    foot = _TEXT_HEIGHT_INCHES * (2.8 if any(ax.get_xlabel() for ax in axes) else 1.8)
    panel_width = (width - left - _RIGHT_MARGIN_INCHES + gap) / grid.ncols - gap
    panel_height = (height - above - below) / grid.nrows - head - foot
    canvas.subplots_adjust(
        left=left / width,
        bottom=(below + foot) / height,
        right=1 - _RIGHT_MARGIN_INCHES / width,
        top=1 - (above + head) / height,
        wspace=gap / panel_width,
        hspace=(head + foot) / panel_height,
    )


def _tick_label_width(ax: Axes) -> float:
    """Give the inches that the labels beside a panel need."""
    labels = ax.yaxis.get_major_formatter().format_ticks(list(ax.yaxis.get_majorticklocs()))
    lines = "\n".join(labels).split("\n")
    return 0.2 + _LETTER_WIDTH_INCHES * max(len(line) for line in lines)
