"""One look for every figure, in Okabe and Ito's colour-blind-safe palette."""

import io
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib import dates, rc_context, ticker
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure as Canvas
from matplotlib.transforms import ScaledTranslation

from ausesg.generators.scenarios import fan

BLUE = fan.BLUE
ORANGE, GREEN, PINK, GREY, BLACK = "#D55E00", "#009E73", "#CC79A7", "#888888", "#222222"
COLOURS = (BLUE, ORANGE, GREEN, PINK, BLACK)
DASHES = ("-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)))
WIDTH, LINE, LETTER = 10.0, 0.165, 0.08  # inches: a figure, and the height and width of its text
RC = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=COLOURS, linestyle=DASHES),
    "grid.color": "#e8e8e8",
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "text.parse_math": False,  # users' names are text
}


@contextmanager
def house_style() -> Iterator[None]:
    with rc_context(RC), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the page has the name in full
        yield


def wrap(text: str, width: int) -> str:
    return textwrap.fill(text, width, max_lines=3, placeholder="...")


def panels(titles: Iterable[str], height: float = 2.0) -> tuple[Canvas, list[Axes]]:
    titles = list(titles)
    columns = {1: 1, 2: 2, 3: 3, 4: 2, 5: 3, 6: 3, 9: 3}.get(len(titles), 4)
    rows = -(-len(titles) // columns)
    canvas = Canvas((WIDTH, rows * height + 0.5))
    axes = [canvas.add_subplot(rows, columns, i + 1) for i in range(len(titles))]
    for ax, title in zip(axes, titles, strict=True):
        ax.set_title(wrap(title, 108 // columns))
        ax.yaxis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
        # Placed here, as matplotlib would otherwise measure every tick to place them.
        below = ScaledTranslation(0, -1.6 * LINE, canvas.dpi_scale_trans)
        ax.xaxis.set_label_coords(0.5, 0, ax.transAxes + below)
        ax.yaxis.set_label_coords(0, 0.5)
    return canvas, axes


def when(index: pd.Index) -> pd.DatetimeIndex:
    return index.to_timestamp(how="end") if isinstance(index, pd.PeriodIndex) else index


def time_axes(ax: Axes, unit: str) -> None:
    """Years along the bottom; rates in per cent, and indices in plain numbers."""
    start, end = ax.get_xlim()
    step = next((s for s in (1, 2, 5, 10, 20) if (end - start) / 365 / s <= 4.5), 50)
    first, last = (day.year for day in dates.num2date([start - 1, end]))
    years = [str(year) for year in range(first + 1, last + 1) if year % step == 0]
    ax.xaxis.set_major_locator(
        ticker.FixedLocator(dates.date2num(np.array(years, "datetime64[D]")))
    )
    ax.xaxis.set_major_formatter(ticker.FixedFormatter(years))
    ax.yaxis.set_major_formatter(
        per_cent() if unit == "decimal" else ticker.StrMethodFormatter("{x:,.10g}")
    )


def per_cent() -> ticker.Formatter:
    return ticker.FuncFormatter(lambda value, _: f"{100 * round(value, 10) + 0:g}%")


def heat_map(
    ax: Axes,
    values: pd.DataFrame,
    colours: str,
    scale: Normalize,
    rows: Sequence[str],
    columns: Sequence[str],
    form: str,
) -> None:
    """Every cell also shows its number, so nothing rests on colour alone."""
    image = ax.imshow(values.to_numpy(float), cmap=colours, norm=scale, aspect="auto")
    ax.set_xticks(range(len(columns)), columns)
    ax.set_yticks(range(len(rows)), rows)
    ax.tick_params(length=0)
    ax.grid(False)
    ax.spines[:].set_visible(False)
    for (i, j), value in np.ndenumerate(values.to_numpy(float)):
        if np.isfinite(value):
            dark = np.dot(image.to_rgba(np.array(value))[:3], [0.3, 0.6, 0.1]) < 0.5
            ax.text(
                j,
                i,
                format(value, form),
                ha="center",
                va="center",
                size=8,
                color="white" if dark else BLACK,
            )


def finish(canvas: Canvas, synthetic: bool) -> bytes:
    """Add one legend for all panels, and render as PNG."""
    entries = {
        label: handle
        for ax in canvas.axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    rows = -(-len(entries) // max(1, 150 // (max(map(len, entries), default=0) + 10)))
    if entries:
        canvas.legend(entries.values(), entries, loc="lower center", ncols=-(-len(entries) // rows))
    if synthetic:
        canvas.text(0.995, 0.995, "SYNTHETIC DATA", ha="right", va="top", c=ORANGE, weight="bold")
    _lay_out(canvas, above=LINE * synthetic, below=1.25 * LINE * rows + 0.1 * bool(rows))
    image = io.BytesIO()
    canvas.savefig(image, dpi=120, format="png", metadata={"Software": None})
    return image.getvalue()


def _lay_out(canvas: Canvas, above: float, below: float) -> None:
    """Leave room for the text by counting its letters. Measuring it takes longer than drawing."""

    def beside(ax: Axes) -> float:
        labels = ax.yaxis.get_major_formatter().format_ticks(list(ax.yaxis.get_majorticklocs()))
        return 0.2 + LETTER * max(map(len, "\n".join(labels).split("\n")))

    axes, (width, height) = canvas.axes, canvas.get_size_inches()
    grid: Any = axes[0].get_gridspec()
    left = max(map(beside, axes[:: grid.ncols]))
    gap = max((beside(ax) + 0.1 for i, ax in enumerate(axes) if i % grid.ncols), default=0)
    head = LINE * max(ax.get_title("left").count("\n") + 1.6 for ax in axes)
    foot = LINE * (1.8 + any(ax.get_xlabel() for ax in axes))
    across = (width - left - 0.25 + gap) / grid.ncols - gap
    down = (height - above - below) / grid.nrows - head - foot
    canvas.subplots_adjust(
        left / width,
        (below + foot) / height,
        1 - 0.25 / width,
        1 - (above + head) / height,
        gap / across,
        (head + foot) / down,
    )
