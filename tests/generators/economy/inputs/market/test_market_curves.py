"""The market's curve: from a file, from par yields, shifted, and with slips in it."""

import hashlib
import json
import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

from ausesg import InputError, get_economy_simulation
from ausesg.generators.economy.inputs.market.doubts import doubts
from ausesg.generators.economy.inputs.market.reading import read_market, recorded
from ausesg.reading.reader import DataFile
from helpers import command, reference_data

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:the market's date")
CASES = Path(__file__).with_name("markets")
CURVE = {0.25: 0.043, 2: 0.044, 10: 0.049, 30: 0.054}
YEARLY = {t: round(0.054 - 0.012 * np.exp(-t / 8), 4) for t in range(1, 31)}
MEASURES = ["real_world", "risk_neutral"]
ALL = np.arange(1, 201, 7) / 4
TODAY, DAYS = ql.Date(15, 1, 2026), ql.SimpleDayCounter()
LIKE_F17 = """SYNTHETIC zero-coupon yields
Title,Yield,Yield,Yield,Yield,Forward rate
Series ID,FZCY0D,FZCY25D,FZCY200D,FZCY1000D,FZCF1000D
26-Mar-2026,4.10,4.20,4.30,4.80,5.5
27-Mar-2026,4.10,4.25,,4.85,5.5
31-Mar-2026,4.10,4.30,4.40,4.90,5.5
"""


def run(market, measure="risk_neutral", **options):
    return get_economy_simulation(1, 2, "year", measure=measure, seed=1, market=market, **options)


def questions(market):
    market = read_market(market)
    return " ".join(doubts(market, market.curve if isinstance(market.curve, dict) else {}))


@pytest.mark.parametrize(
    "case", json.loads((CASES / "expected.json").read_text()), ids=lambda case: case["file"]
)
def test_each_case_starts_right_or_is_questioned(case):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        paths = run(CASES / case["file"], case.get("measure", "real_world"))
    said = " ".join(str(warning.message) for warning in caught)
    assert re.search(case.get("message", "^$"), said)
    for name, value in case.get("start", {}).items():
        assert paths.start[name] == pytest.approx(value, abs=1e-12)


@pytest.mark.parametrize(
    "curve",
    [
        pd.Series(CURVE),
        pd.Series(CURVE).to_frame("yield"),
        pd.Series(CURVE).reset_index(),
        pd.DataFrame([CURVE], index=pd.to_datetime(["2026-03-31"])),
        list(CURVE.items()),
        np.array(list(CURVE.items())),
        [{"term": term, "yield": rate} for term, rate in CURVE.items()],
        {"3 months": "4.3%", "24M": "440 bp", "9Y12M": "0.049", "maturity_120qtrs": 0.054},
        {0: 0.04} | CURVE,
    ],
)
def test_a_curve_comes_in_any_shape_that_has_its_terms(curve):
    assert recorded(read_market({"curve": curve})) == {"curve": CURVE}


@pytest.mark.parametrize("measure", MEASURES)
def test_one_number_is_a_flat_curve(measure):
    paths = run({"curve": "4%"}, measure, maturities=ALL)
    np.testing.assert_allclose(paths.curve(), 0.04, atol=1e-12)
    assert paths.inputs["market"] == {"curve": 0.04}


@pytest.mark.parametrize(
    ("market", "message"),
    [
        ({"curve": np.array([0.04, 0.05])}, "each value needs its term"),
        ({"curve": pd.DataFrame({"yield": [0.04, 0.05]})}, "only numbered"),
        ({"curve": pd.DataFrame([CURVE, CURVE])}, "2 rows and 4 columns is not one curve"),
        ({"curve": pd.Series(CURVE | {5: np.nan})}, "at 5.0 is blank or NaN. Fill it in"),
        ({"curve": {"10Y": None}}, r"curve\.10Y: the value is blank"),
        ({"curve": {"10Y": "4,9%"}}, r"curve\.10Y: '4,9%' is not a number"),
        ({"curve": {"12M": 0.04, 1: 0.04}}, "1 years is given twice"),
        ({"curve": [(1, 0.04), (1, 0.05)]}, "1 is given twice"),
        ({"curve": {360: 0.05}}, "360 is not a term.*not months"),
        ({"curve": {"long": 0.05}}, "'long' is not a term"),
        ({"curve": {0: 0.04}}, "no term above 0"),
        ({"curve": 4.3}, "4.3 means 430%"),
        ({"curve": dict.fromkeys(range(60_001), 0.04)}, "60,001 points are over the limit"),
        ({"curve": CURVE, "par_yields": CURVE}, "Keep one"),
        ({"compounding": "annual"}, "there is none"),
        ({"par_yields": {10: 0.01, 11: 0.2}}, r"par_yields\.11 is 20.00%, which no forward"),
        ({"shift": 1}, "0.01 for 100 bp"),
        ({"curve": {1: 0.0434, 29: 0.0537, 30: 0.0054}}, "(?s)curve reaches.*forward rate of -1"),
    ],
)
def test_a_curve_that_cannot_be_used_is_refused_with_the_remedy(market, message):
    with pytest.raises(InputError, match=message):
        run(market, "real_world")


@pytest.mark.parametrize("curve", [CURVE, YEARLY])
def test_a_slipped_decimal_point_is_questioned_at_any_maturity(curve):
    assert not questions({"curve": curve})
    for term, rate in curve.items():
        assert "forward rate" in questions({"curve": curve | {term: rate / 10}}), term
        assert "forward rate" in questions({"curve": curve | {term: -rate / 2}}), term


@pytest.mark.parametrize(
    ("market", "message"),
    [
        ({"curve": YEARLY | {12: 0.0531}}, "from 11 to 12|from 12 to 13"),
        ({"curve": {3: 0.042, 6: 0.043, 12: 0.044, 36: 0.047}}, "look like months"),
        ({"curve": dict.fromkeys(range(1, 121), 0.04)}, "look like months"),
        ({"volatilities": {"shares": {6: 0.16, 12: 0.17}}}, "volatilities.ASX200 look like months"),
        ({"curve": {5: 0.045, 10: 0.049}}, "starts at 5 years"),
        ({"curve": {0.25: 0.04, 2: 0.044}}, "ends at 2 years"),
        ({"curve": {0.25: 0.04, 30: 0.054}}, "no point between"),
        ({"curve": {t: rate / 100 for t, rate in CURVE.items()}}, "divided by 100 twice"),
        ({"breakeven": {5: 0.024, 10: 0.0023, 20: 0.025}}, "breakeven implies a forward"),
        ({"breakeven": None}, "breakeven is blank"),
    ],
)
def test_other_slips_are_questioned(market, message):
    assert re.search(message, questions(market))


@pytest.mark.parametrize(
    "curve",
    [
        {0.25: 0.001, 1: 0.004, 2: 0.01, 5: 0.026, 10: 0.039, 30: 0.05},  # steep
        {0.25: 0.18, 1: 0.168, 2: 0.155, 5: 0.14, 10: 0.13},  # inverted, and high
        {0.25: -0.009, 2: -0.011, 10: -0.01, 30: -0.005, 50: -0.004},
        {1: 0.02, 5: 0.035, 10: 0.043, 20: 0.047, 30: 0.043, 50: 0.038},  # humped
        {day / 365: round(0.054 - 0.012 * np.exp(-day / 3000), 4) for day in range(1, 18_251)},
        dict.fromkeys(range(1, 151), 0.04),
        {1: 0.04, 30: 0.04, 60: 0.04},
    ],
)
def test_sound_curves_are_not_questioned(curve):
    assert not questions({"curve": curve})


@pytest.mark.slow
@pytest.mark.parametrize("name", ["f17hist.xlsx", "zcr-analytical-series-hist.xls"])
def test_no_real_curve_is_questioned(name):
    data, market = DataFile(reference_data() / "current" / name), read_market({})
    table = pd.DataFrame({k / 4: data.read(f"FZCY{25 * k}D").rows["value"] for k in range(1, 41)})
    for terms in (table.columns, [0.25, 2, 10]):
        curves = (table[terms].iloc[::10] / 100).to_dict("records")
        assert [doubt for curve in curves for doubt in doubts(market, curve)] == []


@pytest.mark.parametrize(("compounding", "months"), [({}, 6), ({"compounding": "annual"}, 12)])
def test_par_yields_are_bootstrapped_as_quantlib_does(compounding, months):
    par = {0.25: 0.043, 2: 0.046, 3.25: 0.047, 5: 0.048, 10: 0.05, 30: 0.053}
    ql.Settings.instance().evaluationDate = TODAY
    bonds = []
    for term, rate in par.items():
        end = TODAY + ql.Period(round(12 * term), ql.Months)
        dates = ql.MakeSchedule(TODAY, end, ql.Period(months, ql.Months), backwards=True)
        bonds.append(ql.FixedRateBondHelper(ql.makeQuoteHandle(100.0), 0, 100, dates, [rate], DAYS))
    theirs = ql.PiecewiseLogLinearDiscount(TODAY, bonds, DAYS)
    ours = run({"par_yields": par} | compounding, maturities=ALL[ALL <= 30]).curve()
    np.testing.assert_allclose(ours, [-np.log(theirs.discount(t)) / t for t in ours.index], 1e-8)


@pytest.mark.parametrize(("word", "often"), [("annual", ql.Annual), ("semiannual", ql.Semiannual)])
def test_compounded_yields_discount_as_quantlibs_do(word, often):
    ours = run({"curve": CURVE, "compounding": word}, maturities=CURVE).curve()
    for term, rate in CURVE.items():
        theirs = ql.InterestRate(rate, DAYS, ql.Compounded, often).discountFactor(term)
        assert np.exp(-term * ours[term]) == pytest.approx(theirs, rel=1e-12)


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize(
    ("market", "shift"),
    [({}, 0.01), ({"curve": CURVE, "levels": {"mortgage_rate": 0.06}}, -0.05)],
)
def test_a_shift_moves_every_yield_by_exactly_that_much(measure, market, shift):
    base, moved = (run(market | extra, measure, maturities=ALL) for extra in ({}, {"shift": shift}))
    rates = base.start.filter(regex="maturity|real_yield|mortgage_rate").index
    np.testing.assert_allclose((moved.start - base.start)[rates], shift, atol=1e-12)
    assert (moved.cash / base.cash).mean(axis=None) == pytest.approx(np.exp(shift), abs=0.01)


def test_shifted_risk_neutral_paths_share_the_base_sets_fit():
    market = {"curve": CURVE, "swaptions": [(1, 5, 0.0095)]}
    base, moved = run(market), run(read_market(market, "100bp"))
    np.testing.assert_allclose(moved.maturity_40qtrs - base.maturity_40qtrs, 0.01)
    np.testing.assert_allclose(moved.CPI, base.CPI)


def test_a_file_gives_the_days_row_and_is_not_needed_again(tmp_path):
    (file := tmp_path / "f17.csv").write_text(LIKE_F17)
    (tmp_path / "market.yaml").write_text("date: 2026-03-31\ncurve: f17.csv\nshift: 1%\n")
    flags = "--years 1 --paths 2 --frequency year --seed 1 --measure risk_neutral --market"
    out = tmp_path / "out.csv"
    assert not command(
        "simulate", "economy", *flags.split(), tmp_path / "market.yaml", "--out", out
    )
    sha256 = hashlib.sha256(file.read_bytes()).hexdigest()
    file.unlink()

    again = run(json.loads((tmp_path / "out.csv.json").read_text())["inputs"]["market"])
    np.testing.assert_allclose(pd.read_csv(out)[list(again)], again.to_frame()[list(again)])
    assert again.inputs["market"]["curve"] == {0.25: 0.043, 2: 0.044, 10: 0.049}
    assert any("f17.csv" in note and sha256 in note for note in again.notes)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("date,3M,10Y\n2026-03-30,4.2,4.8\n2026-03-31,4.3,4.9\n", {}),
        ("date,y3,y120\n2026-03-30,0.04,0.05\n2026-03-31,0.043,0.049\n", {"series": "y{months}"}),
        ("date,3M,10Y\n2026-03-30,4.2%,4.8%\n2026-03-31,4.3%,4.9%\n", {"unit": "percent"}),
        (LIKE_F17, {"series": "FZCY{hundredths}D", "maturities": ["3M", 10]}),
        (
            "date,ccy,3M,10Y\n2026-03-31,NZD,3,4\n2026-03-31,AUD,4.3,4.9\n2026-03-30,AUD,4,5\n",
            {"where": {"ccy": "AUD"}, "date_column": "date"},
        ),
    ],
)
def test_other_layouts_are_read(tmp_path, text, options):
    (tmp_path / "curve.csv").write_text(text)
    paths = run({"date": "2026-03-31", "curve": {"file": tmp_path / "curve.csv"} | options})
    assert paths.inputs["market"]["curve"] == {0.25: 0.043, 10: 0.049}


@pytest.mark.parametrize(
    ("day", "options", "message"),
    [
        ("2026-03-29", {}, "no curve for 2026-03-29.*2026-03-27 or 2026-03-31"),
        (None, {}, "needs date.*2026-03-26 to 2026-03-31"),
        ("2026-03-31", {"unit": "decimal"}, "f17.csv, .* unit decimal.*430%"),
        ("2026-03-31", {"series": "FZCY25D"}, "must hold {quarters}"),
        ("2026-03-31", {"series": "Z{years}"}, "no series is named like Z.*FZCY0D"),
        ("2026-03-31", {"maturities": [7]}, "no yields at 7 years"),
        ("2026-03-31", {"sheets": "Yields"}, "sheets: unknown key"),
    ],
)
def test_a_file_that_gives_no_curve_is_refused(tmp_path, day, options, message):
    (tmp_path / "f17.csv").write_text(LIKE_F17)
    with pytest.raises(InputError, match=message):
        run({"date": day, "curve": {"file": tmp_path / "f17.csv"} | options})


def test_a_blank_in_the_days_row_or_a_file_of_forward_rates_is_questioned(tmp_path):
    (tmp_path / "f17.csv").write_text(LIKE_F17)
    with pytest.warns(UserWarning, match="blank at 2 years"):
        run({"date": "2026-03-27", "curve": tmp_path / "f17.csv"})
    forwards = {"file": tmp_path / "f17.csv", "series": "FZCF{hundredths}D"}
    with pytest.warns(UserWarning, match="FZCF1000D as a forward rate|starts at 10") as caught:
        run({"date": "2026-03-27", "curve": forwards})
    assert len(caught) == 2
