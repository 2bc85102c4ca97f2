"""Where the two share markets' expected returns come from, for the report."""

import numpy as np
import pandas as pd

from ausesg.generators.core.variables import Array
from ausesg.generators.economy.model import EconomyModel
from ausesg.generators.economy.real_world.state import RealWorld, moments
from ausesg.pipeline.families.economy.estimation.states import SHARE_GAPS
from ausesg.pipeline.report.items import Table

RETURN_YEARS = 10
VALUATION = "Today's valuation"
TOTAL = "Expected return"


def share_returns_table(model: EconomyModel) -> Table:
    parts = share_returns(model)
    shown = parts.map(lambda part: f"{round(part, 4) + 0:.2%}")  # adding 0 turns -0 into 0
    return Table(
        name="economy_share_returns",
        title="Economy model: where shares' expected returns come from",
        units=f"The mean over the first {RETURN_YEARS} years, a year, in logs. Both markets start "
        "on their trend lines, so neither is taken to be dear or cheap. To say otherwise, give its "
        "ten-year return among your assets",
        sentence=f"Australian shares are expected to earn {parts.iloc[-1, 0]:.1%} a year, of which "
        f"today's valuation gives {shown.loc[VALUATION].iloc[0]}.",
        data=parts.reset_index(names="part"),
        shown=shown.reset_index(names="part"),
    )


def share_returns(model: EconomyModel) -> pd.DataFrame:
    """A row for each part of the expected log return, and a column for each market."""
    world = model.real_world
    state = dict(zip(world.states, world.state, strict=True))
    dividends = np.exp(_expected("dividend_yield", world)[1:]).mean()
    markets = {"Australian shares": _parts(world, "ASX200", state["mean_real_shares"], dividends)}
    if "world_shares_hedged" in model.offered("real_world"):  # its index holds its dividends
        markets["World shares, hedged"] = _parts(
            world, "world_shares_hedged", state["mean_real_world_shares"], dividends=0.0
        )
    return pd.DataFrame(markets)


def _parts(world: RealWorld, index: str, real_growth: float, dividends: float) -> dict[str, float]:
    on_trend_lines = np.where(np.isin(world.states, SHARE_GAPS), 0, world.state)
    growth = _growth(index, world)
    without_valuation = _growth(index, world.model_copy(update={"state": on_trend_lines}))
    inflation = world.state[world.states.index("mean_inflation")]
    return {
        "Long-run inflation": inflation,
        "Long-run real return, with dividends": real_growth + dividends,
        "Today's interest rates, inflation and growth": without_valuation - inflation - real_growth,
        VALUATION: growth - without_valuation,
        TOTAL: growth + dividends,
    }


def _growth(index: str, world: RealWorld) -> float:
    expected_log = _expected(index, world)
    return float(expected_log[-1] - expected_log[0]) / RETURN_YEARS


def _expected(readout: str, world: RealWorld) -> Array:
    """Its mean (1 + month)."""
    means, _ = moments(world, 12 * RETURN_YEARS)
    return means[:, list(world.readouts).index(readout)]
