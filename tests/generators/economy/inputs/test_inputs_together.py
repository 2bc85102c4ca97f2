"""Inputs that clash or look like slips: the user is told which of them holds."""

import pytest

from ausesg import get_economy_simulation


def run(**options):
    return get_economy_simulation(2, 4, "year", seed=1, **options)


def test_a_quoted_volatility_overrules_a_restated_one_on_risk_neutral_paths():
    options = {
        "measure": "risk_neutral",
        "market": {"volatilities": {"shares": {1: 0.16, 10: 0.19}}},
    }
    with pytest.warns(UserWarning, match="market's volatilities overrule .* shares"):
        restated = run(assets={"shares": {"return": 0.078, "volatility": 0.1}}, **options)
    assert restated.shares.equals(run(**options).shares)


@pytest.mark.slow
def test_a_view_on_the_dollar_is_said_not_to_move_restated_world_shares():
    with pytest.warns(UserWarning, match="view on AUD does not move"):
        run(assets={"world_shares": {"return": 0.06}}, views={"AUD": -0.02})


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:these look like bonds")
def test_a_fee_on_cash_and_bonds_that_ignore_yields_are_noted():
    fixed = {"return": 0.045, "volatility": 0.04}
    found = run(assets={"cash": {"fee": 0.0005}, "fixed_interest": fixed})
    assert found.cash.equals(run().cash)
    assert any("takes no fee" in note for note in found.notes)
    assert any("do not fall when yields rise: fixed_interest" in note for note in found.notes)
    tied = run(assets={"fixed_interest": fixed | {"correlation": {"bonds": 0.9}}})
    assert not any("yields rise" in note for note in tied.notes)


@pytest.mark.parametrize(
    "market",
    [
        {"breakeven": {10: 0.23}},
        {"breakeven": {10: "0.23%"}},
        {"own_volatilities": {"property": "1.3%"}},
        {"income_yields": {"shares": "0.038%"}},
        {"ultimate_forward": "0.045%"},
    ],
)
def test_a_slipped_decimal_point_is_questioned(market):
    with pytest.warns(UserWarning, match=f"{next(iter(market))}.*decimal point"):
        run(measure="risk_neutral", market=market)
