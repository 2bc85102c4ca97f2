"""The table of returns, volatilities and correlations."""

import numpy as np
import pandas as pd
import pytest

from ausesg import (
    InputError,
    get_afns_simulation,
    get_economy_simulation,
    get_equity_simulation,
)
from ausesg.generators.scenarios.returns import Returns


def test_a_case_that_can_be_done_by_hand():
    """One fund doubles and then halves, one does the reverse, and one earns 5% for sure."""
    pooled = Returns(["up", "down", "sure"], "year", 2)
    pooled.add(np.array([[[2, 1, 9]], [[0.5, 1, 9]], [[1.05, 1.05**2, 9]]]))
    swing = np.log(2) * 2**0.5
    expected = [[0, swing, 1, -1, np.nan], [0, swing, -1, 1, np.nan], [0.05, 0, *[np.nan] * 3]]
    np.testing.assert_allclose(pooled.table(), expected, atol=1e-12)


def test_the_table_is_of_yearly_log_returns_at_any_frequency_and_in_any_blocks():
    yearly = get_economy_simulation(4, 60, "year", seed=1)
    table = yearly.returns(years=3)
    names = list(table.index)
    assert {"cash", "bonds", "shares", "property"} <= set(names)
    assert list(table) == ["return", "volatility", *names]
    logs = np.log1p(yearly.changes().to_frame().groupby("path").head(3)[names])
    np.testing.assert_allclose(table["volatility"], logs.std())
    np.testing.assert_allclose(table[names], logs.corr())
    growth = [np.exp(np.log(yearly[name].iloc[2]).mean()) for name in names]
    np.testing.assert_allclose((1 + table["return"]) ** 3, growth)

    monthly = get_economy_simulation(3, 60, "month", seed=1, variables=names)
    pd.testing.assert_frame_equal(monthly.returns(3), table)
    pooled = Returns(names, "month", 3)
    for block in np.split(np.array([frame.T for frame in monthly.values()]), [1, 45], axis=1):
        pooled.add(block)
    pd.testing.assert_frame_equal(pooled.table(), table)


@pytest.mark.filterwarnings("ignore:too few paths")
def test_a_price_or_a_discount_factor_that_starts_at_one_is_no_total_return():
    kept = ["discount_factor", "CPI", "ASX200", "shares"]
    market = {"levels": {"CPI": 1, "ASX200": 1}}
    paths = get_economy_simulation(1, 5, measure="risk_neutral", market=market, variables=kept)
    assert list(paths.start) == pytest.approx([1] * 4)
    assert list(paths.returns(1).index) == ["shares"]
    funds = get_equity_simulation(1, 5, parameters="fitted")
    assert list(funds.returns(1).index) == ["ASX200"]
    for none in (paths.changes(), get_afns_simulation(1, 5, variables=["deflator"])):
        with pytest.raises(InputError, match="hold no total return"):
            none.returns(1)


def test_a_users_assets_have_rows_unless_they_follow_a_price():
    assets = {
        "my_house": {"follows": "home_index", "own_volatility": 0.1},
        "my_shares": {"follows": "shares", "own_volatility": 0.1},
        "half": {"mix": {"shares": 0.5, "cash": 0.5}},
    }
    market = {"levels": {"home_index": 1}}
    paths = get_economy_simulation(1, 5, market=market, assets=assets, variables=list(assets))
    assert list(paths.start) == pytest.approx([1] * 3)
    assert list(paths.returns(1).index) == ["my_shares", "half"]


@pytest.mark.parametrize(
    ("years", "message"), [(10, "end at year 2. Give years=2"), (0, "whole"), (1.5, "whole")]
)
def test_a_span_that_the_paths_do_not_have_is_refused(years, message):
    with pytest.raises(InputError, match=message):
        get_equity_simulation(2, 5, parameters="fitted").returns(years)
