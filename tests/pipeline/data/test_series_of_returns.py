"""Sources that hold returns. The files are synthetic, but for the tests that say otherwise."""

import re

import numpy as np
import pandas as pd
import pytest

from ausesg import InputError
from ausesg.basics.files import read_yaml
from ausesg.basics.schema import parse
from ausesg.pipeline.data.building import build_series
from ausesg.pipeline.data.description import DATASET_FORMAT_VERSION, Dataset, read_dataset
from ausesg.pipeline.data.ingest import ingest
from helpers import FORMAT_3, FORMAT_4, ROOT, SETTINGS, reference_data

MONTHS = pd.date_range("2010-01-31", periods=36, freq="ME")
DAYS = pd.bdate_range("2010-01-04", "2010-06-30")
EXCESS = pd.Series(np.round(0.5 + 5 * np.sin(np.arange(36)), 2), MONTHS)  # in per cent
BILLS = pd.Series(0.25, MONTHS)
DAILY = pd.Series(np.round(np.sin(np.arange(len(DAYS))), 2), DAYS)
TOTAL = {"series": "Mkt-RF", "plus": "RF", "returns": "percent"}
ONE_COLUMN = {"series": "Mkt-RF", "returns": "percent"}
MISSING_MARK = "Missing data are indicated by -99.99.\n\n"


def describe(*sources, unit="index", **more):
    levels = {"label": "", "unit": "index", "transform": "log_growth"}
    levels["sources"] = [{"file": "levels.csv", "series": "v"}]
    series = {"label": "", "unit": unit, "sources": [{"file": "r.csv"} | s for s in sources]}
    content = {"format_version": 4, "title": "", "synthetic": True, "house": "h", "stock": "s"}
    content["series"] = {"h": levels, "s": levels, "x": series}
    return parse(Dataset, content | more, lambda _: "synthetic.yaml")


def build(dataset, folder):
    ingested = ingest(dataset, folder, SETTINGS.checks.rate_size)
    built, _ = build_series(ingested.dataset, ingested.observations, SETTINGS.checks)
    return built, ingested


def table(excess=EXCESS, bills=None, date_format="%Y-%m-%d"):
    columns = excess.to_frame("Mkt-RF")
    if bills is not None:
        columns = pd.DataFrame({"Mkt-RF": excess, "RF": bills})
    return columns.to_csv(index_label="Date", date_format=date_format, lineterminator="\n")


def changed(values, position, value):
    return values.mask(np.arange(len(values)) == position, value)


@pytest.fixture
def read(tmp_path):
    """The series `x`, from a file with this text, and all that was ingested."""
    (tmp_path / "levels.csv").write_text("Date,v\n2010-01-31,1\n2010-02-28,2\n")

    def run(text, *sources):
        (tmp_path / "r.csv").write_text(text)
        built, ingested = build(describe(*sources), tmp_path)
        return built["x"], ingested

    return run


def test_frenchs_layout_compounds_from_the_month_before_and_names_both_columns(read):
    text = MISSING_MARK + ",Mkt-RF,RF\n201001  ,9.50  ,0.50\n201002 ,-20.25 ,0.25\n"
    text += "201003  ,4.00 ,1.00\n201004 ,-0.25 ,0.25\n201005 ,24.00 ,1.00\n"
    text += "\n Annual Factors: January-December\n,Mkt-RF,RF\n2010 ,1.00 ,2.00\n2011 ,3.00 ,4.00\n"
    index, ingested = read(text, TOTAL)
    assert list(index.month_end.index) == list(pd.period_range("2009-12", "2010-05", freq="M"))
    np.testing.assert_allclose(index.month_end, [100, 110, 88, 92.4, 92.4, 115.5])
    assert index.quarterly.to_dict() == {pd.Period("2010Q1"): pytest.approx(96.8)}
    source = ingested.inputs.set_index("series").loc["x"]
    assert list(source["column":"rows"]) == ["Mkt-RF + RF", "2010-01-31", "2010-05-31", 5]
    assert ingested.findings["detail"].str.contains("Annual Factors").sum() == 1


@pytest.mark.parametrize("seed", range(28))
def test_the_returns_of_any_index_give_what_its_levels_give(read, seed):
    """At any frequency, from any date, in either unit and in either order."""
    rng = np.random.default_rng(seed)
    spacings = {"B": 260, "W-FRI": 52, "ME": 12, "MS": 12, "BME": 12, "QE": 4, "QS": 4}
    spacing, a_year = list(spacings.items())[seed % len(spacings)]
    start = pd.Timestamp("1990-01-01") + pd.Timedelta(days=int(rng.integers(7000)))
    dates = pd.date_range(start, periods=int(rng.integers(2, 6)) * a_year + 4, freq=spacing)
    if spacing == "B":  # holidays
        dates = dates.delete(rng.integers(2, len(dates) - 1, 8))
    growth = rng.normal(0.06 / a_year, rng.uniform(0.03, 0.3) / a_year**0.5, len(dates) - 1)
    levels = pd.Series(100 * np.exp(np.r_[0, growth.cumsum()]), dates)
    unit, scale = [("percent", 100), ("decimal", 1)][rng.integers(2)]
    returns = scale * levels.pct_change().dropna()[:: rng.choice([1, -1])]
    bills = pd.Series(scale * rng.uniform(0, 0.05 / a_year, len(returns)), returns.index)

    expected, _ = read(table(levels), {"series": "Mkt-RF"})
    index, _ = read(table(returns - bills, bills), TOTAL | {"returns": unit})
    assert index.frequency == expected.frequency
    for view in ("monthly", "quarterly", "month_end"):
        pd.testing.assert_series_equal(getattr(index, view), getattr(expected, view), rtol=1e-9)


def test_a_per_cent_sign_overrides_the_unit(read):
    index, _ = read(table(EXCESS.map("{}%".format)), ONE_COLUMN | {"returns": "decimal"})
    assert index.month_end.iloc[-1] == pytest.approx(100 * (1 + EXCESS / 100).prod())


def test_cash_returns_are_not_taken_for_levels_or_for_decimals(read):
    index, _ = read(table(BILLS), ONE_COLUMN)
    assert index.month_end.iloc[-1] == pytest.approx(100 * 1.0025**36)


@pytest.mark.parametrize("heading", ["", MISSING_MARK])
def test_since_keeps_its_quarters_first_return_and_passes_over_earlier_faults(read, heading):
    text = heading + table(changed(EXCESS, 4, -99.99), BILLS[2:])
    index, _ = read(text, TOTAL | {"since": "2011Q1"})
    assert index.month_end[:"2011-01"].to_dict() == {
        pd.Period("2010-12"): 100,
        pd.Period("2011-01"): pytest.approx(100 + EXCESS["2011-01-31"] + 0.25),
    }


def test_a_partial_last_period_is_left_out(read):
    index, _ = read(table(), ONE_COLUMN | {"last_period": "partial"})
    assert (str(index.month_end.index[-1]), str(index.quarterly.index[-1])) == ("2012-11", "2012Q3")
    index, _ = read(table(DAILY[:"2010-06-15"]), ONE_COLUMN)
    assert str(index.month_end.index[-1]) == "2010-05"
    assert index.month_end.iloc[-1] == pytest.approx(100 * (1 + DAILY[:"2010-05"] / 100).prod())


def test_a_repeated_date_is_compounded_once(read):
    expected, _ = read(table(), ONE_COLUMN)
    for repeat, keys in ((EXCESS[5:6], {}), (EXCESS[5:6] + 1, {"repeated_dates": "first"})):
        index, _ = read(table(pd.concat([EXCESS, repeat])), ONE_COLUMN | keys)
        pd.testing.assert_series_equal(index.month_end, expected.month_end)


def test_files_of_returns_are_spliced_without_an_overlap(read, tmp_path):
    expected, _ = read(table(), ONE_COLUMN)
    (tmp_path / "later.csv").write_text(table(EXCESS[20:]))
    later = ONE_COLUMN | {"file": "later.csv", "splice": "ratio"}
    index, _ = read(table(EXCESS[:20]), ONE_COLUMN, later)
    pd.testing.assert_series_equal(index.month_end, expected.month_end)
    pd.testing.assert_series_equal(index.quarterly, expected.quarterly)


DECIMAL = ONE_COLUMN | {"returns": "decimal"}
QUARTERS = EXCESS[2::3]
BAD_FILES = {
    "a month missing": (table(EXCESS.drop(MONTHS[7])), ONE_COLUMN, "gap after 2010-07-31.*`since`"),
    "a quarter missing": (table(QUARTERS.drop(MONTHS[8])), ONE_COLUMN, "gap after 2010-06-30"),
    "a week of days missing": (table(DAILY.drop(DAYS[5:10])), ONE_COLUMN, "gap after 2010-01-08"),
    "months before days": (
        table(pd.concat([EXCESS[:3], DAILY["2010-04":]])),
        ONE_COLUMN,
        "daily returns have a gap after 2010-01-31",
    ),
    "a month marked missing": (
        MISSING_MARK + table(changed(EXCESS, 4, -99.99), changed(BILLS, 4, -99.99), "%Y%m"),
        TOTAL,
        "Mkt-RF . RF: the monthly returns have a gap after 2010-04-30",
    ),
    "a day marked missing": (
        MISSING_MARK + table(changed(DAILY, 2, -99.99)),
        ONE_COLUMN,
        "no value on 2010-01-06.*0 if the market was shut",
    ),
    "a mark that is not explained": (
        table(changed(EXCESS, 4, -99.99), BILLS),
        TOTAL,
        "Mkt-RF: the return on 2010-05-31 reads as -99.99%.*marks a missing value",
    ),
    "a total loss": (table(changed(EXCESS, 0, -100)), ONE_COLUMN, "2010-01-31 reads as -100%"),
    "a total loss in the sum": (
        table(changed(EXCESS, 1, -60), changed(BILLS, 1, -60)),
        TOTAL,
        "RF: the return on 2010-02-28 reads as -120%",
    ),
    "per cent as decimals": (table(), DECIMAL, "reads as -328%.*`returns: percent`"),
    "cash in per cent as decimals": (table(BILLS), DECIMAL, "too large.*`returns: percent`"),
    "decimals as per cent": (table(EXCESS / 100), ONE_COLUMN, "too small.*`returns: decimal`"),
    "daily decimals as per cent": (table(DAILY / 100), ONE_COLUMN, "`returns: decimal`"),
    "levels": (table(100 + EXCESS), ONE_COLUMN, "too large.*levels, remove `returns`"),
    "low levels": (table(4 + EXCESS / 10), ONE_COLUMN, "levels, remove `returns`"),
    "one plus the return": (table(1 + EXCESS / 100), DECIMAL, "too large"),
    "no key": (table(), {"series": "Mkt-RF"}, "2010-05-31.*are returns, set `returns`"),
    "two returns on a date": (
        table(pd.concat([EXCESS, EXCESS[5:6] + 1])),
        ONE_COLUMN,
        "share the date 2010-06-30.*first, last or mean",
    ),
    "two returns in a month": (
        table() + "2012-12-14,1.5\n",
        ONE_COLUMN,
        "monthly, but a period has a second one on 2012-12-31",
    ),
    "years": (table(EXCESS[11::12]), ONE_COLUMN, "366 days apart.*monthly or quarterly"),
    "plus starts late": (table(EXCESS, BILLS[1:]), TOTAL, ": RF has no value on 2010-01-31"),
    "plus ends late": (table(EXCESS[:-1], BILLS), TOTAL, ": Mkt-RF has no value on 2012-12-31"),
    "plus is not there": (table(), TOTAL, "no values for series 'RF'"),
    "since is too late": (table(), ONE_COLUMN | {"since": "2020Q1"}, "fewer than two.*`since`"),
}


@pytest.mark.parametrize(("text", "source", "message"), BAD_FILES.values(), ids=BAD_FILES)
def test_a_bad_file_is_refused_with_its_name(read, text, source, message):
    with pytest.raises(InputError, match=rf"r\.csv.*{message}"):
        read(text, source)


@pytest.mark.parametrize(
    ("sources", "keys", "message"),
    [
        ([TOTAL], {"unit": "percent"}, "series.x: .*give the series unit: index"),
        ([TOTAL | {"returns": True}], {}, "returns: .*'percent' or 'decimal'"),
        ([TOTAL | {"returns": None}], {}, "set returns to percent or decimal"),
        ([TOTAL | {"plus": "mkt-rf"}], {}, "same column"),
        ([TOTAL | {"unit": "percent"}], {}, "remove unit"),
        ([TOTAL | {"repeated_dates": "keep"}], {}, "only one return"),
        ([{"file": None, "series": "h", "returns": "percent"}], {}, "read from a file"),
        ([TOTAL, {"series": "Close"}], {}, "splice: ratio"),
        ([{"series": "Close"}, TOTAL], {}, "splice: ratio"),
        (
            [TOTAL],
            {"curve": {"unit": "percent", "sources": [TOTAL | {"file": "c", "maturities": [1]}]}},
            "curve: a curve holds yields",
        ),
    ],
)
def test_a_bad_description_is_refused(sources, keys, message):
    with pytest.raises(InputError, match=message):
        describe(*sources, **keys)


def test_returns_can_stand_in_for_levels(read):
    absent = {"file": "absent.csv", "series": "Close", "optional": True}
    index, _ = read(table(), absent, ONE_COLUMN | {"stand_in": "Returns"})
    assert index.month_end["2010-01"] == pytest.approx(100.5)


def test_format_4_opens():
    dataset = read_yaml(FORMAT_4 / "dataset.yaml", Dataset, DATASET_FORMAT_VERSION)
    (source,) = dataset.series["developed_shares"].sources
    assert (source.columns, source.returns) == (["Mkt-RF", "RF"], "percent")


# The real files


@pytest.mark.slow
def test_open_compounds_frenchs_months_to_his_own_years():
    folder = reference_data() / "current"
    built, _ = build(read_dataset("open", ROOT), folder)
    index = built["developed_shares"].month_end
    assert (index["2025-12"] / index["1992-12"]) ** (1 / 33) - 1 == pytest.approx(0.091, abs=5e-4)

    text = (folder / "Developed_3_Factors.csv").read_text()
    years = np.array([row.split(",") for row in re.findall(r"^\d{4} *,.*", text, re.M)], float)
    yearly = index[index.index.month == 12].pct_change().dropna()
    np.testing.assert_array_equal(yearly.index.year, years[:, 0])
    # Each of a year's 24 figures is rounded to 0.01%.
    np.testing.assert_allclose(100 * yearly, years[:, 1] + years[:, 4], atol=0.06)

    dollar = built["us_dollars"].month_end
    np.testing.assert_allclose(built["world_shares"].month_end * dollar[index.index], index)
    assert built["wages"].quarterly["1993":].pct_change().std() < 0.003


@pytest.mark.slow
def test_a_description_of_format_3_still_takes_world_shares_from_shiller():
    folder = reference_data() / "current"
    dataset = read_yaml(FORMAT_3 / "dataset.yaml", Dataset, DATASET_FORMAT_VERSION)
    built, ingested = build(dataset, folder)
    assert ingested.dataset.holds_means(["world_shares"])
    assert str(built["wages"].quarterly.index[0]) == "1971Q3"

    grid = pd.read_excel(folder / "ie_data.xls", "Data", header=7, engine="calamine")
    rows = grid[pd.to_numeric(grid["Date"], errors="coerce").between(1999.12, 2019.12)]
    price, dividends = rows["P"].astype(float), rows["D"].astype(float)
    growth = built["world_shares"].monthly * built["us_dollars"].monthly
    assert growth["2019-12"] / growth["1999-12"] == pytest.approx(
        ((price + dividends / 12) / price.shift()).prod()
    )
