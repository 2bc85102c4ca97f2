"""Credit, and series that a description adds: synthetic ones, whose parameters are known."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import consumer
from ausesg import InputError, get_economy_simulation
from ausesg.generators.calibration.document import assemble, resolve
from ausesg.generators.calibration.vectors import make_vectors
from ausesg.generators.core.model import Plan
from ausesg.pipeline.data.checks import economy_findings
from ausesg.pipeline.families.economy.evidence import credit_checks, report
from ausesg.pipeline.families.economy.satellites.fit import fit_satellites
from ausesg.pipeline.settings.thresholds import CreditBands
from helpers import SETTINGS, assert_mean, described

# One worker takes them all, so that they are fitted once.
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("satellites")]
CORE = resolve("latest").models["economy"].model_copy(update={"satellites": {}})


@pytest.fixture(scope="module")
def added(data):
    """The sample data with synthetic series, whose shares are as volatile as the model's."""
    months = data.month_ends.copy()
    z = np.random.default_rng(3).standard_normal((5, len(months))) / 12**0.5
    shares = 0.004 + 0.15 * z[0]
    months["ASX200"] = np.exp(shares.cumsum())
    months["listed"] = np.exp((0.003 + 0.8 * shares + 0.1 * z[1]).cumsum())
    months.iloc[:24, -1] = months.iloc[-6:, -1] = np.nan  # it starts late and ends early
    appraised = lfilter([0.15], [1, -0.85], 0.003 + 0.5 * shares + 0.08 * z[2])
    months["appraised"] = pd.Series(np.exp(appraised.cumsum()), months.index).iloc[2::3]
    months["deposits"] = 0.8 * months["zcp3m_yield"] + lfilter([0.002], [1, -0.9], z[3])
    months["town"] = months["home_index"] * np.exp((0.003 + 0.03 * z[4]).cumsum())
    months["young"] = months["ASX200"].iloc[-40:]
    dataset = described(
        data.dataset,
        listed={"transform": "log_growth"},
        appraised={},
        deposits={"unit": "decimal"},
        town={"economy": {"follows": "home_index", "on_request": True}},
        young={},
        unasked={"economy": False},
    )
    return replace(data, dataset=dataset, month_ends=months)


@pytest.fixture(scope="module")
def model(added):
    return fit_satellites(CORE, added, SETTINGS.economy)


@pytest.fixture(scope="module")
def calibration(model):
    return assemble(resolve("latest").provenance, {"economy": model})


@pytest.fixture(scope="module")
def run(calibration):
    def simulate(years, paths, *names, **more):
        return get_economy_simulation(
            years, paths, "year", seed=1, calibration=calibration, variables=names or None, **more
        )

    return simulate


def satellite(model, name):
    return {satellite.name: satellite for satellite in model.satellites["real_world"]}[name]


def test_known_loadings_and_volatilities_are_recovered(model):
    """Within about three standard errors, on 27 years."""
    lasting, fading = satellite(model, "listed").parts
    at_once = lasting.loadings["ASX200"] + fading.loadings["ASX200"]
    assert list(lasting.loadings) == ["ASX200"]
    assert at_once == pytest.approx(0.8, abs=0.12)
    assert sum([*lasting.shocks.values(), *fading.shocks.values()]) == pytest.approx(0.1, rel=0.12)

    lasting, fading = satellite(model, "appraised").parts
    assert fading.keep == pytest.approx(0.85, abs=0.08)
    assert lasting.loadings["ASX200"] == pytest.approx(0.5, abs=0.25)
    assert satellite(model, "deposits").follows == {"maturity_1qtrs": pytest.approx(0.8, abs=0.05)}


def test_a_series_keeps_its_historys_volatility_and_correlation(model, added):
    table = (
        report.satellites_beside_history(model, added)
        .set_index("series")
        .loc[["listed", "appraised"]]
    )
    assert list(table["period"]) == ["month", "quarter"]
    for over, tolerance in (("period", 0.02), ("year", 0.12)):
        for what, kind in (("volatility", "rtol"), ("correlation with shares", "atol")):
            ours, theirs = (table[f"{over}'s {what}, {whose}"] for whose in ("model", "history"))
            np.testing.assert_allclose(ours, theirs, **{kind: tolerance})


def test_each_starts_from_its_data(model, added):
    start = model.process(Plan(1, "year", ["listed", "appraised", "deposits", "town"])).start
    last = added.month_ends.ffill().iloc[-1]
    for name in ("appraised", "deposits", "town"):
        assert start[name] == pytest.approx(last[name])
    since = np.log(added.month_ends["ASX200"]).diff(6).iloc[-1]
    assert np.log(start["listed"] / last["listed"]) == pytest.approx(0.8 * since + 0.018, abs=0.03)


def test_a_follower_neither_keeps_its_excess_growth_nor_drifts_away(run):
    paths = run(40, 1000, "town", "home_index")
    gap = np.log(paths.town / paths.home_index * paths.start["home_index"] / paths.start["town"])
    assert abs(gap.iloc[-1].mean()) < 0.02
    assert gap.iloc[-1].std() < 1.1 * gap.iloc[19].std()


def test_satellites_change_no_other_variable_and_some_come_only_on_request(run):
    paths, plain = run(2, 2), get_economy_simulation(2, 2, "year", seed=1)
    assert {"listed", "spread_BBB", "corporate_bonds_A"} <= set(paths.start.index)
    assert not {"town", "young", "unasked"} & set(paths.start.index)
    for name in (variable.name for variable in CORE.variables):
        np.testing.assert_array_equal(paths[name], plain[name])
    np.testing.assert_array_equal(run(1, 2, "spread_BBB").spread_BBB, paths.spread_BBB[:1])


def test_series_that_are_left_out_are_named(added):
    said = {finding.series: finding.detail for finding in economy_findings(added)}
    assert "3.2 years of data" in said["young"]
    assert "`economy: true`" in said["unasked"]
    assert "stays out of the quarterly models" in said["listed"]
    assert len(said) == 3
    assert "listed" not in [variable.name for variable in added.dataset.variables()]


@pytest.mark.parametrize(
    ("series", "message"),
    [
        ({"bonds": {}}, "the economy model has that name"),
        ({"spread_A": {}}, "a spread is a rate"),
        ({"x": {"economy": {"follows": "mortgage_rate"}}}, "'mortgage_rate' cannot be used"),
        ({"x": {"economy": {"follows": "y"}}, "y": {}}, "'y' cannot be used"),
    ],
)
def test_a_description_that_cannot_be_fitted_is_refused(data, series, message):
    with pytest.raises(ValueError, match=message):
        described(data.dataset, **series)


def test_a_port_reproduces_the_satellites(calibration):
    vectors = make_vectors(calibration)
    assert all("town" in case["paths"] for case in vectors["cases"])
    assert consumer.check(calibration.model_dump(mode="json"), vectors) == {"economy"}


def test_credit_without_data_is_labelled_and_lies_in_its_bands(model):
    offered = model.offered("real_world")
    assert all("(assumption)" in offered[n].label for n in ("spread_A", "corporate_bonds_BBB"))
    bands = CreditBands(spread_A=[0.0125, 0.0135], spread_BBB=[0.03, 0.04])
    checks = list(credit_checks.checks(model, bands, 2000, 1))
    assert [check.status for check in checks] == ["pass", "fail", "pass", "pass", "pass"]
    assert checks[1].figure == pytest.approx(0.02, rel=0.05)


def test_every_credit_check_fails_outside_its_band(calibration):
    model = resolve(calibration).models["economy"]
    bands = CreditBands(**{name: [0.9, 1.0] for name in CreditBands.model_fields})
    assert {check.status for check in credit_checks.checks(model, bands, 200, 1)} == {"fail"}


def test_spreads_are_positive_and_in_order_even_in_a_crash(calibration):
    options = {"calibration": calibration, "seed": 1, "conditions": {"shares": {1: -0.5}}}
    paths = get_economy_simulation(2, 500, variables=["spread_A", "spread_BBB"], **options)
    assert (paths.spread_A > 0).all(axis=None)
    assert (paths.spread_BBB > paths.spread_A).all(axis=None)


def test_a_fund_earns_its_spread_less_defaults_and_downgrades(calibration):
    names = ["spread_BBB", "corporate_bonds_BBB", "bonds"]
    paths = get_economy_simulation(1, 5, calibration=calibration, variables=names, seed=1)
    spread = np.vstack([np.full(5, paths.start["spread_BBB"]), paths.spread_BBB])
    defaults, downgrades = -np.log(1 - 0.015) / 5 * 0.6 / 0.02, 0.02 * 59 / 12
    carry = (1 - defaults - downgrades) * spread[:-1].mean(axis=0)
    excess = np.log(paths.corporate_bonds_BBB / paths.bonds).iloc[-1]
    np.testing.assert_allclose(excess, carry - 59 / 12 * (spread[-1] - spread[0]))


def test_risk_neutral_credit_bears_spread_moves_and_earns_cash(run, model):
    names = "corporate_bonds_A", "corporate_bonds_BBB", "town"
    more = "discount_factor", "bonds", "spread_A", "spread_BBB", "ASX200"
    paths = run(10, 4000, *names, *more, measure="risk_neutral")
    for name in names:
        price = paths.start[name] * np.exp(-10 * model.payouts()[name])
        assert_mean((paths[name] * paths.discount_factor).iloc[-1].to_numpy(), price)
    assert model.payouts()["town"] == pytest.approx(model.payouts()["home_index"])
    assert (paths.spread_BBB > paths.spread_A).all(axis=None)
    spread, excess = paths.spread_A.iloc[0], np.log(paths.corporate_bonds_A / paths.bonds).iloc[0]
    assert -6.5 < np.polyfit(spread, excess, 1)[0] < -4.5
    assert spread.corr(paths.ASX200.iloc[0]) < -0.25


def test_spreads_take_levels_and_views(run):
    levels, views = {"spread_A": 0.03, "spread_BBB": 0.05}, {"spread_A": 0.02, "spread_BBB": 0.035}
    paths = run(15, 2000, *levels, market={"levels": levels}, views=views)
    assert paths.start.to_dict() == pytest.approx(levels)
    assert (paths.inputs["market"]["levels"], paths.inputs["views"]) == (levels, views)
    for name, view in views.items():
        assert_mean(paths[name].iloc[-1].to_numpy(), view)
    with pytest.raises(InputError, match=r"levels.spread_BBB is 0.50%.*above 1.30%, as spread_A"):
        run(1, 1, market={"levels": {"spread_BBB": 0.005}})


def test_wider_spreads_come_with_lower_shares_and_cost_the_funds(run):
    paths = run(
        1,
        1000,
        "spread_A",
        "shares",
        "corporate_bonds_A",
        "bonds",
        conditions={"spread_A": {1: 0.03}},
    )
    assert_mean(paths.spread_A.iloc[0].to_numpy(), 0.03)
    assert paths.shares.mean(axis=None) < 0.95
    assert (paths.corporate_bonds_A / paths.bonds).mean(axis=None) < 0.96


def test_the_report_sets_the_added_series_beside_history_and_names_the_rest(calibration, added):
    context = SimpleNamespace(calibration=calibration, data=added, label=str)
    fitted, unused = report.satellite_items(context)
    assert list(fitted.shown["series"]) == ["listed", "appraised", "deposits", "town"]
    assert fitted.shown["year's volatility, model"].str.endswith("%").all()
    assert unused.sentence == "The economy model leaves out young and unasked."
