"""Averaging, splicing, deriving, the window and the data checks, on small synthetic files."""

import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest

from ausesg import InputError
from ausesg.generators.calibration.document import resolve
from ausesg.pipeline.assembly.calibration import calibrate
from ausesg.pipeline.data.alignment import align
from ausesg.pipeline.data.building import build_series, splice
from ausesg.pipeline.data.checks import check_data
from ausesg.pipeline.data.description import Dataset, Series, Source, read_dataset
from ausesg.pipeline.data.findings import Finding, tabulate_findings
from ausesg.pipeline.data.ingest import Ingested, ingest
from ausesg.pipeline.data.periods import average
from ausesg.pipeline.data.sources import borrowed_months, borrowing_notes, source_spans
from ausesg.pipeline.families.fits import Fit, Fits
from ausesg.pipeline.settings.params import Window
from helpers import FORMAT_1, ROOT, SETTINGS, edit_yaml, load, run_stages

MONTHS = pd.date_range("2010-01-31", "2019-12-31", freq="ME")
WAVE = pd.Series(np.sin(np.arange(120) / 2), MONTHS)
INDEX = 100 * np.exp(0.01 * WAVE + np.arange(120) / 200)
CURVE = pd.DataFrame({f"y{k}": 3 + k / 40 + WAVE for k in range(1, 41)})


@pytest.fixture
def build(tmp_path):
    """Run the data stages with one more series, `x`, whose files are given by name."""

    def run(x, window=(None, None), of="x", **files):
        files = {"curve": CURVE, "index": INDEX} | files
        for name, data in files.items():
            data = data.rename("v") if isinstance(data, pd.Series) else data
            data.to_csv(tmp_path / name, index_label="Date")
        index = {
            "label": "",
            "unit": "index",
            "transform": "log_growth",
            "sources": [source("index")],
        }
        dataset = Dataset.model_validate(
            {"format_version": 1, "title": "", "synthetic": True, "house": "h", "stock": "s"}
            | {"curve": {"unit": "percent", "sources": [source("curve", series="y{quarters}")]}}
            | {"series": {"h": index, "s": index, "x": {"label": "", "transform": "level"} | x}}
        )
        ingested = ingest(dataset, tmp_path, SETTINGS.checks.rate_size)
        built = build_series(ingested.dataset, ingested.observations, SETTINGS.checks)
        aligned = align(ingested.dataset, *built, Window(start=window[0], end=window[1]))
        checks = check_data(ingested, aligned, SETTINGS.checks).findings
        return aligned, checks[checks["series"] == of].groupby("check")["detail"].agg(" ".join)

    return run


def source(file, **more):
    return {"file": file, "series": "v"} | more


def index_of(*sources):
    return {"unit": "index", "sources": list(sources)}


def by_quarter(values):
    return values.groupby(values.index.to_period("Q")).mean()


@pytest.mark.parametrize(
    ("first", "last", "declared", "left_out"),
    [
        ("2017-01-03", "2017-06-30", False, []),
        ("2018-01-02", "2018-03-29", False, []),  # Good Friday
        ("2017-01-16", "2017-09-15", False, ["2017-01", "2017-09", "2017Q1", "2017Q3"]),
        ("2017-01-02", "2017-08-31", False, ["2017Q3"]),
        ("2017-01-02", "2017-06-30", True, ["2017-06", "2017Q2"]),
    ],
)
def test_partial_periods_are_left_out_and_reported(first, last, declared, left_out):
    averaged, reported = average(pd.Series(1.0, pd.bdate_range(first, last)), "mean", declared)
    assert reported == left_out
    assert not {*map(str, averaged.monthly.index), *map(str, averaged.quarterly.index)} & {
        *left_out
    }


def test_the_month_in_progress_is_partial_whatever_its_label():
    months = pd.date_range(end=date.today(), periods=5, freq="MS")
    assert average(pd.Series(1.0, months), "mean", False)[0].monthly.index[-1] == months[
        -2
    ].to_period("M")


@pytest.mark.slow
def test_a_rebased_index_is_spliced_by_ratio_in_both_directions(build):
    files = {"a": INDEX[40:80], "b": INDEX[70:] / 1.44, "c": INDEX[:50] * 3}
    x = index_of(source("a"), source("b", splice="ratio"), source("c", splice="ratio"))
    aligned, details = build(x, **files)
    np.testing.assert_allclose(aligned.panel.levels["x"], by_quarter(INDEX))
    assert "scaled by 1.44; 10 periods overlap" in details["splice"]
    with pytest.raises(InputError, match="re-based, set `splice: ratio`"):
        build(index_of(source("a"), source("b")), **files)


@pytest.mark.slow
def test_a_quarterly_file_is_spliced_to_a_monthly_one_on_quarters(build):
    quarterly = (2 * by_quarter(INDEX)).rename(index=str)
    aligned, _ = build(
        index_of(source("a"), source("b", splice="ratio")), a=INDEX[:62], b=quarterly
    )
    np.testing.assert_allclose(aligned.panel.levels["x"], by_quarter(INDEX))


@pytest.mark.slow
def test_a_quarter_may_straddle_two_files(build):
    aligned, _ = build(index_of(source("a"), source("b")), a=INDEX[:61], b=INDEX[61:])
    np.testing.assert_allclose(aligned.panel.levels["x"], by_quarter(INDEX))


@pytest.mark.slow
def test_daily_files_may_meet_inside_a_month(build):
    days = pd.bdate_range("2010-01-01", "2019-12-31")
    daily = pd.Series(100 + np.arange(len(days)) / 10, days)
    x = index_of(source("a"), source("b"))
    aligned, _ = build(x, a=daily[:"2015-08-14"], b=daily["2015-08-17":])
    np.testing.assert_allclose(aligned.panel.levels["x"], by_quarter(daily))
    with pytest.raises(InputError, match=r"gap.*2015Q3"):
        build(x, a=daily[:"2015-08-05"], b=daily["2015-08-25":])


def test_a_quarters_mean_never_stands_beside_its_own_months():
    monthly = average(INDEX[:62], "mean", False)[0]
    quarterly = average(by_quarter(INDEX[36:]).to_timestamp(), "mean", False)[0]
    series, extra = Series(label="", unit="index", ratio=["a", "b"]), Source(series="b")
    for base, other, months in (
        (monthly, quarterly, ["2015-01", "2015-02", "2015-06"]),
        (quarterly, monthly, ["2015-03", "2015-06"]),
    ):
        joined = splice("x", series, base, other, extra, 0.02)[0].monthly
        assert list(joined["2015-01":"2015-06"].index.astype(str)) == months


def test_one_month_is_not_a_quarter():
    assert average(INDEX.drop(MONTHS[-3:-1]), "mean", False)[1] == ["2019Q4"]


def test_a_partial_row_dated_in_the_future_costs_no_whole_month():
    months = pd.period_range(end=date.today(), periods=5, freq="M")
    assert (
        average(pd.Series(1.0, months.end_time.normalize()), "mean", True)[0].monthly.index[-1]
        == months[-2]
    )


@pytest.mark.slow
def test_the_monthly_window_ends_on_a_whole_curve(build):
    curve = CURVE.copy()
    curve.iloc[-2:, 4:] = np.nan
    aligned, _ = build(index_of(source("index")), curve=curve)
    assert list(aligned.windows.iloc[1, 3:]) == ["2019-10", "curve"]


@pytest.mark.slow
def test_a_wrong_last_month_is_flagged_and_reaches_the_verdicts(build):
    curve, index = CURVE / 10 + 4, INDEX.mask(MONTHS[-1] == MONTHS, 0.6 * INDEX)
    curve.iloc[-1] /= 100
    assert "2019-12" in build(index_of(source("index")), of="curve", curve=curve)[1]["last month"]
    assert "2019-12" in build(index_of(source("index")), of="h", index=index)[1]["last month"]

    calibration, dataset = resolve(FORMAT_1 / "calibration.json"), read_dataset("sample", ROOT)
    uses = {"interest_rate": ["curve"], "interest_house_stock": ["curve", "home_index", "ASX200"]}
    fits = {
        key: Fit(model=model, series=uses[key.split(".")[1]], period="month")
        for key, model in calibration.models.items()
        if model.kind == "afns"
    }
    findings = tabulate_findings([Finding("home_index", "last month", "warn", "")])
    models = calibrate(calibration.provenance, [Fits(fits)], dataset, findings, SETTINGS).models
    warned = [key for key, model in models.items() if model.verdict.status == "warn"]
    assert warned == [
        "afns.interest_house_stock.independent",
        "afns.interest_house_stock.correlated",
    ]


@pytest.mark.slow
def test_an_anchored_ratio(build):
    x = {
        "unit": "decimal",
        "ratio": ["maturity_4qtrs", "h"],
        "anchor": {"period": "2015Q1", "level": 0.04},
    }
    ratio = by_quarter(CURVE["y4"]) / by_quarter(INDEX)
    np.testing.assert_allclose(build(x)[0].panel.levels["x"], 0.04 * ratio / ratio["2015Q1"])
    x["anchor"]["level"] = 4.0
    assert build(x | {"unit": "percent"})[0].panel.levels["x"]["2015Q1"] == pytest.approx(0.04)
    with pytest.raises(InputError, match="mistaken for decimals"):
        build(x)


@pytest.mark.slow
def test_a_per_cent_sign_means_per_cent_under_either_unit(build):
    for unit in ("percent", "decimal"):
        aligned, _ = build(
            {"unit": unit, "sources": [source("a")]}, a=CURVE["y1"].astype(str) + "%"
        )
        np.testing.assert_allclose(aligned.panel.levels["x"], by_quarter(CURVE["y1"]) / 100)


@pytest.mark.slow
def test_the_window_names_what_limits_it_and_a_frozen_file_is_stale(build):
    aligned, details = build(index_of(source("a")), a=INDEX[:74])
    assert list(aligned.windows.iloc[0]) == ["quarterly", "2010Q2", "h, s", "2015Q4", "x"]
    assert "ends on 2016-02-29, 46 months behind" in details["staleness"]


def test_a_quarterly_index_is_missing_in_two_months_of_three(build):
    aligned, _ = build(index_of(source("a")), a=INDEX, index=by_quarter(INDEX).rename(index=str))
    assert list(aligned.prices["house_index"].notna()[:6]) == [False, False, True] * 2


REPEATED = pd.concat([INDEX, INDEX[5:6] + 3])


@pytest.mark.slow
@pytest.mark.parametrize(("rule", "added"), [("first", 0), ("last", 1), ("mean", 0.5)])
def test_repeated_dates_follow_the_dataset(build, rule, added):
    aligned, details = build(index_of(source("a", repeated_dates=rule)), a=REPEATED)
    assert aligned.panel.levels["x"]["2010Q2"] == pytest.approx(INDEX[3:6].mean() + added)
    assert "2010-06-30" in details["repeated dates"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("check", "values", "detail"),
    [
        ("constant run", INDEX.mask(MONTHS.year == 2012, 113), "2012Q1 to 2012Q4"),
        ("break", INDEX.mask(MONTHS.year > 2014, INDEX / 1.44), "2015Q1"),
        ("jumps", INDEX.mask(MONTHS == "2013-05-31", 10 * INDEX), "2013Q2"),
        ("frequency", pd.concat([INDEX[2:36:3], INDEX[36:]]), "quarterly to monthly"),
        ("gaps", pd.concat([INDEX[:2].shift(-24, "ME"), INDEX]), "after 2008-02-29"),
        ("partial period", pd.concat([INDEX, INDEX[:1].shift(1200, "ME")]), "in the future"),
    ],
)
def test_checks_find_what_was_planted(build, check, values, detail):
    assert detail in build(index_of(source("a")), a=values)[1][check]


def test_clean_data_raise_no_finding(build):
    assert list(build(index_of(source("index")))[1].index) == ["span"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("x", "values", "message"),
    [
        (index_of(source("absent")), INDEX, "missing: .*absent"),
        (index_of(source("a", series="w")), INDEX, "no values for series 'w'"),
        (index_of(source("a")), INDEX.drop(MONTHS[40]), r"series x \(a\) has a gap.*2013Q2"),
        (index_of(source("a")), INDEX.mask(MONTHS[3] == MONTHS, 0), "0 on 2010-04-30.*positive"),
        (index_of(source("a")), REPEATED, "2010-06-30.*repeated_dates"),
        (index_of(source("a")), 0 * INDEX + 1, "x is constant"),
        ({"unit": "decimal", "sources": [source("a")]}, CURVE["y1"], "mistaken for decimals"),
        ({"unit": "percent", "sources": [source("a")]}, CURVE["y1"] / 100, "mistaken for decimals"),
    ],
)
def test_bad_data_stop_the_run(build, x, values, message):
    with pytest.raises(InputError, match=message):
        build(x, a=values)


def test_a_window_beyond_the_data_is_refused(build):
    with pytest.raises(InputError, match=r"window\.end is 2021Q1.*2019Q4"):
        build(index_of(source("index")), window=(None, "2021Q1"))


@pytest.mark.slow
def test_the_sample_has_the_sydney_comparison(sample):
    regions = load(sample, Ingested).regions
    raw = pd.read_csv(sample / "raw_data/sample/synthetic_corelogic.csv", skiprows=1)
    raw = raw[raw["SA4_Name16"].str.startswith("Sydney") & (raw["Property Type"] == "Houses")]
    sydney = regions.query("series == 'home_index' and area == 'Sydney'")
    assert sydney["mean"].mean() == pytest.approx(raw["Hedonic Home Value Index"].mean())


@pytest.mark.slow
def test_a_variable_is_dropped_and_another_added_by_yaml_alone(sample, tmp_path):
    folder = shutil.copytree(sample, tmp_path / "copy")
    units = {"file": "synthetic_corelogic.csv", "series": "hedonic_home_value_index"}
    units |= {"where": {"state": "NSW", "property_type": "Units"}, "average_rows": True}
    added = {"label": "Units", "unit": "index", "sources": [units], "transform": "log_growth"}
    edit_yaml(folder / "raw_data/sample.yaml", {"series.AUD": ..., "series.unit_index": added})
    run_stages(folder, "ingest", "panel")
    with pytest.raises(InputError, match=r"cascade\.second_level: 'AUD' is unknown"):
        run_stages(folder, "var")
    edit_yaml(folder / "params.yaml", {"cascade.second_level": ["CPI", "ASX200"]})
    run_stages(folder, "checks", "lags", "var", "diagnostics", "anchored")
    fits = load(folder, Fits, "var/fits").fits | load(folder, Fits, "anchored/fits").fits
    for key in ("var", "cascade", "anchored"):
        names = [series.name for series in fits[key].model.series]
        assert "unit_index" in names
        assert "AUD" not in names


@pytest.mark.slow
def test_a_series_that_costs_the_others_years_is_named_unless_it_has_its_own_span(build):
    data, details = build(index_of(source("late")), late=INDEX["2016":])
    assert "starts late, which costs the other series 6 years" in details["window"]
    assert data.windows["start"][0] == "2016Q1"
    assert "ends early" in build(index_of(source("early")), early=INDEX[:"2013"])[1]["window"]
    assert "window" not in build(index_of(source("late")), late=INDEX["2014":])[1]

    data, details = build(index_of(source("late")) | {"economy": True}, late=INDEX["2016":])
    assert data.windows["start"][0] == "2010Q2"
    assert "window" not in details


def test_each_run_of_months_is_traced_to_its_source(build):
    holed = INDEX["2012":"2018"].drop(INDEX["2015-03":"2015-05"].index)
    aligned, _ = build(index_of(source("holed"), source("long")), holed=holed, long=INDEX)
    assert source_spans(aligned)[["first", "last", "file"]].to_numpy().tolist() == [
        ["2010-01", "2011-12", "long"],
        ["2012-01", "2015-02", "holed"],
        ["2015-03", "2015-05", "long"],
        ["2015-06", "2018-12", "holed"],
        ["2019-01", "2019-12", "long"],
    ]
    assert not list(borrowing_notes(aligned))


@pytest.mark.parametrize("of_h", [source("index"), {"series": "h"}])
@pytest.mark.parametrize(
    ("own", "months", "gives_the_start"),
    [
        (slice("2018"), "from 2019-01 to 2019-12", True),
        (slice("2011", None), "from 2010-01 to 2010-12", False),
    ],
)
def test_a_series_that_another_fills_in_says_so(build, of_h, own, months, gives_the_start):
    aligned, _ = build(index_of(source("own"), of_h), own=INDEX[own])
    (note,) = borrowing_notes(aligned)
    assert "holds the figures of h" in note
    assert months in note
    assert ("starting value" in note) == gives_the_start
    assert borrowed_months(aligned, "x", "h").sum() == 12
    assert borrowed_months(aligned, "h", "x").sum() == 12
    assert not borrowed_months(aligned, "h", "s").any()
