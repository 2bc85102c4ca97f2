"""Curve files in each layout, and the kinds of rate that they hold. All are synthetic."""

import json
import re
from datetime import date
from pathlib import Path

import numpy as np
import pytest

from ausesg import InputError, get_economy_simulation
from ausesg.generators.economy.inputs.market.reading import read_market, with_points
from helpers import reference_data
from reader_files import as_workbook, save

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
FILES = Path(__file__).with_name("curve_files")
DAY = "2026-03-31"
CURVE = {0.25: 0.043, 2: 0.044, 10: 0.049}
ROWS = "0.25,4.3\n2,4.4\n10,4.9\n"
ACROSS = f"Date,3M,2Y,10Y\n2026-03-30,4,4,4\n{DAY},4.3,4.4,4.9\n"
LIKE_F2 = f"""SYNTHETIC GOVERNMENT BONDS
Title,2 year bond,5 year bond,10 year bond,Indexed bond
Series ID,FCMYGBAG2D,FCMYGBAG5D,FCMYGBAG10D,FCMYGBAGID
30-Mar-2026,4.3,4.5,4.8,2.3
{DAY},4.4,4.6,4.9,2.4
"""
LIKE_THE_ECBS = "KEY,DATA_TYPE_FM,TIME_PERIOD,OBS_VALUE\n" + "".join(
    f"YC.B.U2.{kind}_{term},{kind}_{term},{day},{rate + more:.1f}\n"
    for kind, more in (("IF", 1), ("PY", -1), ("SR", 0))
    for term, rate in (("3M", 4.3), ("2Y", 4.4), ("10Y", 4.9))
    for day in ("2026-03-30", DAY)
)
LIKE_THE_US_TREASURYS = """Date,1 Mo,1.5 Month,3 Mo,6 Mo,1 Yr,2 Yr,3 Yr,5 Yr,7 Yr,10 Yr
03/31/2026,4.1,4.15,4.2,4.2,4.3,4.4,4.5,4.6,4.7,4.9
03/30/2026,4.1,,4.2,4.2,4.3,4.4,4.5,4.6,4.7,4.8
"""


def like_eiopas():
    settings = {"Coupon_freq": 1, "LLP": 20, "Convergence": 40, "UFR": 3.3, "alpha": 0.1, "CRA": 10}
    rows = [
        [None, None, "Euro", "Australia"],
        [None, None, "EUR_31_03_2026_SWP_LLP_20", "AU_31_03_2026_SWP_LLP_30"],
        *([None, name, value, value] for name, value in settings.items()),
        [None, "VA"],
        *([None, term, 0.02, 0.04 + term / 10_000] for term in range(1, 151)),
    ]
    return {"Menu": [["Synthetic"]], "RFR_spot_no_VA": rows, "RFR_spot_with_VA": rows}


def like_the_bank_of_englands():
    def sheet(title, rates):
        return [
            [None, title],
            ["Maturity"],
            ["months:", 3, 24, 120],
            ["years:", 0.25, 2, 10],
            [date(2026, 3, 30), 4, 4, 4],
            [date(2026, 3, 31), *rates],
        ]

    return {
        "info": [["Synthetic"]],
        "1. fwds, short end": sheet("Synthetic curve", [4.4, 4.6, 5.3]),
        "4. spot curve": sheet("Synthetic nominal spot curve", [4.3, 4.4, 4.9]),
        "5. other": sheet("Synthetic implied real spot curve", [1.3, 1.4, 1.9]),
    }


def read(path, key="curve", market=None, **options):
    """The points, the warnings and the notes."""
    settings = {"date": DAY, key: {"file": path} | options} | (market or {})
    resolved = with_points(read_market(settings))
    warnings = " | ".join(warning.text for warning in resolved.warnings)
    notes = " | ".join(note.text for note in resolved.notes)
    return getattr(resolved.value, key), warnings, notes


def run(market):
    maturities = [0.25, 10, 30]
    return get_economy_simulation(1, 2, "year", seed=1, market=market, maturities=maturities)


@pytest.mark.parametrize(
    ("key", "file", "options", "expected"),
    [
        ("par_yields", "par_file.csv", {}, {10: 0.05257, 30: 0.06182}),
        ("curve", "terms_down.csv", {}, {10: 0.0482, 30: 0.053}),
        ("curve", "forward_sheet.xlsx", {"sheet": "spot curve"}, {10: 0.048}),
        (
            "curve",
            "padded.csv",
            {"series": "ZC{hundredths}YR", "maturities": [0.25, 1, 10]},
            {0.25: 0.0381, 10: 0.0482},
        ),
    ],
)
def test_paths_start_on_the_files_curve_and_do_not_need_it_again(
    tmp_path, key, file, options, expected
):
    copy = save(tmp_path, (FILES / file).read_bytes(), file)
    curve = {"file": file} | options if options else file
    paths = run(save(tmp_path, json.dumps({"date": DAY, key: curve}), "market.yaml"))
    assert paths.curve()[list(expected)].to_dict() == pytest.approx(expected, abs=5e-6)
    copy.unlink()
    again = run(json.loads(json.dumps(paths.inputs["market"])))
    assert again.to_frame().equals(paths.to_frame())
    assert any(file in note and "SHA-256" in note for note in again.notes)


@pytest.mark.parametrize("workbook", [False, True])
@pytest.mark.parametrize(
    ("text", "options"),
    [
        (ROWS, {}),
        (f"Synthetic curve as at 31 March 2026\n\nMaturity,Yield\n{ROWS}\nSource: nobody", {}),
        ("Tenor,Rate\n10Y,0.049\n2 years,0.044\n3 Mo,0.043\n", {}),
        ("Point,Rate\n3M,4.3%\n2Y,4.4%\n10Y*,4.9%\n", {}),
        ("Term (months),Rate\n0,4.2\n3,4.3\n24,4.4\n120,4.9\n", {}),
        ("Term,Rate\n(months),%\n3,4.3\n24,4.4\n120,4.9\n", {}),
        ("Term,Rate\n3,4.3\n24,4.4\n120,4.9\n", {"term_unit": "months"}),
        ("Days,ZeroRate\n91.25,4.3\n730,4.4\n3650,4.9\n", {}),
        ("Months,Years,Rate\n3,0.25,4.3\n24,2,4.4\n120,10,4.9\n", {}),
        ("Rate,Laufzeit\n4.3,0.25\n4.4,2\n4.9,10\n", {"term_column": "Laufzeit"}),
        (",term,rate\n0,0.25,4.3\n1,2,4.4\n2,10,4.9\n", {}),
        ("Term,Discount factor,Rate\n0.25,0.989,4.3\n2,0.916,4.4\n10,0.613,4.9\n", {}),
        ("Term,Par,Fwd,Spot\n0.25,4,5,4.3\n2,4,5,4.4\n10,4,5,4.9\n", {}),
        ("Term,Swap rate,Real yield,Zero\n0.25,4,2,4.3\n2,4,2,4.4\n10,4,2,4.9\n", {}),
        ("Term,NZD,AUD\n0.25,3,4.3\n2,3,4.4\n10,3,4.9\n", {"series": "aud"}),
        (f"Term,Rate\n{ROWS}30,5.4\n", {"maturities": ["3M", 2, 10]}),
        (f"Date,Term,Rate\n2026-03-30,2,9\n{DAY},0.25,4.3\n{DAY},2,4.4\n{DAY},10,4.9\n", {}),
        ("Term,Rate,COB\n0.25,4.3,20260331\n2,4.4,20260331\n10,4.9,20260331\n", {}),
        ("Tenor,Date,Rate\n3M,2026-06-30,4.3\n2Y,2028-03-31,4.4\n10Y,2036-03-31,4.9\n", {}),
        (f"Term,{DAY}\n{ROWS}", {}),
        (f"Term (months),2026-03-30,{DAY}\n3,4,4.3\n24,4,4.4\n120,4,4.9\n", {}),
        (f"Months,Years,2026-03-30,{DAY}\n3,0.25,4,4.3\n24,2,4,4.4\n120,10,4,4.9\n", {}),
        (
            "Ccy,Term,Rate\nNZD,2,3\nAUD,0.25,4.3\nAUD,2,4.4\nAUD,10,4.9\n",
            {"where": {"ccy": "AUD"}},
        ),
        (f"Maturity (months),3,24,120\n{DAY},4.3,4.4,4.9\n", {}),
        (f",Term in months\nDate,3,24,120\n{DAY},4.3,4.4,4.9\n", {}),
        (f"Date,2.5E-01,2,10\n{DAY},4.3,4.4,4.9\n", {}),
        ("Forward,Rate,Term\n5,4.3,0.25\n5,4.4,2\n5,4.9,10\n", {}),
        (f"Maturity from today (months),3,24,120\n{DAY},4.3,4.4,4.9\n", {}),
        ("Term,Unit,Rate\n3,M,4.3\n2,Y,4.4\n10,Y,4.9\n", {}),
        ("Term,Rate,Tenor,Rate\n1,5,3M,4.3\n3,5,2Y,4.4\n5,5,10Y,4.9\n", {"term_column": "Tenor"}),
        (f"UFR,3.3,4.5\nDate,Term,Rate\n{DAY},0.25,4.3\n{DAY},2,4.4\n{DAY},10,4.9\n", {}),
        (f"Month,0.25,2,10\n2026-02-28,4,4,4\n{DAY},4.3,4.4,4.9\n", {}),
        (f"Date,3M (%),2Y (%),10Y (%)\n{DAY},4.3,4.4,4.9\n", {}),
        (f"Date,Spot 3M,Fwd 3M,Spot 2Y,Fwd 2Y,Spot 10Y\n{DAY},4.3,5,4.4,5,4.9\n", {}),
        (f"Date,Y025,Y200,Y1000\n{DAY},4.3,4.4,4.9\n", {"series": "Y{hundredths}"}),
        (f"Date,ID,Value\n{DAY},SR_3M,4.3\n{DAY},SR_2Y,4.4\n{DAY},SR_10Y,4.9\n", {}),
        (LIKE_THE_ECBS, {}),
        (LIKE_THE_ECBS, {"series": "YC.B.U2.SR_{term}"}),
        (f"Zero rates derived from par yields. Ultimate forward rate 4%\n{ACROSS}", {}),
    ],
)
def test_each_layout_gives_the_curve_without_a_warning(tmp_path, text, options, workbook):
    path = save(tmp_path, as_workbook(text) if workbook else text)
    assert read(path, **options)[:2] == (CURVE, "")


@pytest.mark.parametrize(
    "text",
    ["Term;Rate\n0,25;4,3\n2;4,4\n10;4,9\n", "Term   Rate\n0.25    4.3\n2       4.4\n10      4.9"],
)
def test_terms_down_in_other_kinds_of_text(tmp_path, text):
    assert read(save(tmp_path, text))[:2] == (CURVE, "")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Term,NZD,AUD\n1,3,4\n2,3,4\n", {}, "Set curve.series to one of 'NZD', 'AUD'"),
        ("Term,Spot,Stressed\n1,3,4\n2,3,4\n", {}, "Set curve.series"),
        ("Term,Rate,Rate\n1,3,4\n2,3,4\n", {}, "'column_2', 'column_3'"),
        ("Term,NZD,AUD\n1,3,4\n2,3,4\n", {"series": "AUS"}, "names no column.*Did you mean AUD"),
        (f"Term,Forward rate\n{ROWS}", {}, "'Forward rate' holds forward rates"),
        (f"Term,Par yield\n{ROWS}", {}, "Give the file as par_yields"),
        ("Term,DF\n1,0.96\n2,0.92\n", {}, "holds discount factors"),
        ("Term,Rate (bp)\n1,430\n2,440\n", {}, "basis points"),
        ("Term,Rate\n3,4.3\n24,4.4\n120,4.9\n", {}, "months or years. Set curve.term_unit"),
        ("Period,Rate\n1,4.3\n2,4.4\n", {}, "curve.term_unit"),
        ("Term,Rate\n1,4.3\n365,4.4\n", {}, "row 3: '365' is not a term.*term_unit"),
        (f"Date,3,360\n{DAY},4.3,4.9\n", {}, "360 is not a term.*term_unit"),
        ("Term,Rate\n1,4.3\nfive,4.6\n10,4.9\n", {}, "row 3: 'five' is not a term"),
        ("Term,Rate\n1,4.3\n5,tbc\n10,4.9\n", {}, "row 3, column Rate: 'tbc' is not a number"),
        ("Term,Rate\n0,25,4,3\n2,4,4\n", {}, "row 2: more values than headings"),
        ("Term,Spot\n1,4.3\nTerm,Forward\n2,4.9\n", {}, "row 3: another table"),
        ("Term,Rate,Duration\n5,4.3,4.5\n10,4.9,8\n", {}, "curve.term_column"),
        ("Rate,Laufzeit\n4.3,0.25\n4.4,2\n", {}, "curve.term_column"),
        (",Rate\n0,4.3\n1,4.4\n2,4.5\n", {}, "curve.term_column"),
        (f"Term,Rate\n{ROWS}", {"term_column": "Tenor"}, "no column 'Tenor' holds terms"),
        (f"Term,Rate\n{ROWS}12.25,13.6\n", {}, "row 5: this is the total"),
        ("Term,Rate\n", {}, "holds no figures"),
        ("", {}, "is empty"),
        (f"Date,Maturity,Rate\n{DAY},2027-03-31,4\n{DAY},2036-03-31,5\n", {}, "holds dates"),
        (f"{DAY},4.3,4.9\n", {}, "no row of headings"),
        ("Term,Spread\n1,1.1\n2,1.2\n", {}, "holds spreads"),
        ("3M,2Y,10Y\n4.3,4.4,4.9\n", {}, "each row needs a date"),
        ("Type,Term,Rate\nspot,1,4\nfwd,1,5\n", {}, "row 2 and row 3.*where, such as {Type: spot}"),
        ("Date,Term,Rate\n2026-03-30,1,4\n2026-03-30,2,4\n", {}, "no curve for 2026-03-31.*03-30"),
        (f"Term,2026-03-30\n{ROWS}", {}, "no curve for 2026-03-31"),
        (f"Date,Term,Rate\n{DAY},1,4\n,2,4\n", {}, "row 3: '' is not a date"),
        (f"Date,Run date,Term,Rate\n{DAY},2026-04-20,1,4\n", {}, "curve.date_column"),
        (f"Date,A 1Y,A 2Y,B 1Y,B 2Y\n{DAY},4,4,5,5\n", {}, "'A {term}', 'B {term}'"),
        (f"Date,1Y,2Y,1Y,2Y\n{DAY},4,4,5,5\n", {}, "2 columns are headed '1Y'"),
        (LIKE_F2, {}, "FCMYGBAG10D are par yields.*Give the file as par_yields"),
        (like_eiopas(), {}, "Set curve.sheet to one of 'RFR_spot_no_VA', 'RFR_spot_with_VA'"),
        (like_the_bank_of_englands(), {}, "Set curve.sheet to one of .*'4. spot curve'"),
    ],
)
def test_a_guess_is_refused_with_what_settles_it(tmp_path, text, options, message):
    with pytest.raises(InputError, match=message):
        read(save(tmp_path, text), **options)


@pytest.mark.parametrize(
    ("key", "text", "options", "message"),
    [
        ("curve", f"Instantaneous forward curve\n{ACROSS}", {}, r"as a forward rate \('Instant"),
        ("curve", f"Curve type,Fwd\n{ACROSS}", {"maturities": [2, 10]}, "as a forward rate"),
        ("curve", f"Par yield curve\nTerm,Rate\n{ROWS}", {}, "Give the file as par_yields"),
        ("curve", f"Term,Rate\n{ROWS}These are yields to maturity", {}, "as a par yield"),
        ("curve", f"Term,Swap rate\n{ROWS}", {}, "as a par yield"),
        ("curve", f"Term,Forward\n{ROWS}", {"series": "Forward"}, "as a forward rate"),
        ("curve", "Type,Term,Rate\nfwd,1,4\nfwd,2,5\n", {}, "as a forward rate"),
        ("curve", f"Date,Type,1Y,2Y\n{DAY},Forward,4,5\n", {}, "as a forward rate"),
        ("curve", f"Date,1Y1Y,5Y5Y\n{DAY},4,5\n", {}, "as a forward rate"),
        ("curve", LIKE_F2, {"series": "FCMYGBAG{years}D"}, "FCMYGBAG2D as a par yield"),
        ("curve", LIKE_THE_ECBS, {"series": "YC.B.U2.IF_{term}"}, "as a forward rate"),
        ("curve", LIKE_THE_US_TREASURYS, {}, "US Treasury's par yields"),
        ("curve", like_the_bank_of_englands(), {"sheet": "1. fwds, short end"}, "forward rate"),
        ("curve", like_the_bank_of_englands(), {"sheet": "5. other"}, "must hold nominal"),
        ("curve", f"Date,1Y,5Y,10Y\n{DAY},0.96,0.8,0.61\n", {}, "as discount factors do"),
        ("par_yields", f"Zero-coupon yields\n{ACROSS}", {}, "Give the file as curve"),
        ("par_yields", f"Forwards\nTerm,Rate\n{ROWS}", {}, "as a forward rate"),
        ("par_yields", like_the_bank_of_englands(), {"sheet": "4. spot curve"}, "zero-coupon"),
        ("curve", f"Compounding,Annual\nTerm,Rate\n{ROWS}", {}, "compounding to annual"),
        ("curve", f"Term,Spot (semi-annually compounded)\n{ROWS}", {}, "to semiannual"),
        ("curve", f"As at 27/02/2026\nTerm,Rate\n{ROWS}", {}, "is dated 27/02/2026"),
        ("curve", "Terms are in months\nTerm,Rate\n1,4\n2,4\n", {}, "read in months, because"),
        ("curve", "Term,Rate (%)\n1,0.1\n2,0.2\n", {}, "They are read in per cent"),
        ("curve", f"Per cent\nDate,1Y,2Y\n{DAY},0.1,0.2\n", {}, "They are read in decimals"),
        ("curve", f"Term,Rate\nCash,4.1\n{ROWS}30+,5", {}, r"row 2 \('Cash'\), row 6 \('30\+'\)"),
        ("curve", f"Date,1Y,2Y,5Y\n{DAY},4,tbc,5\n", {}, "no number under 2Y"),
        ("curve", "Term,Rate\n1,4\n2,n/a\n5,4\n", {}, "blank at 2 years"),
        ("curve", f"Date,1Y,2Y,10 Yaer\n{DAY},4,4,5\n", {}, "leaves out 10 Yaer"),
        ("curve", f"Date,#REF!,2,10\n{DAY},4,4,5\n", {}, "leaves out #REF!"),
    ],
)
def test_a_doubt_is_a_warning(tmp_path, key, text, options, message):
    assert re.search(message, read(save(tmp_path, text), key, **options)[1])


@pytest.mark.parametrize(
    "text", ["Term,Rate\n(weeks),%\n13,4\n26,5\n", f"Weeks to maturity,13,26\n{DAY},4,5\n"]
)
def test_terms_in_weeks(tmp_path, text):
    points, _, notes = read(save(tmp_path, text))
    assert list(points) == pytest.approx([91 / 365, 182 / 365])
    assert "read in weeks" in notes


def test_a_sheets_or_a_files_name_is_enough_for_a_warning():
    forwards = {"file": FILES / "forward_sheet.xlsx", "sheet": "fwd curve"}
    with pytest.warns(UserWarning, match="forward rate"):
        run({"date": DAY, "curve": forwards})
    assert "as a par yield ('par_file')" in read(FILES / "par_file.csv")[1]


def test_par_yields_are_chosen_from_among_other_rates(tmp_path):
    points, warnings, notes = read(save(tmp_path, LIKE_F2), "par_yields")
    assert (points, warnings) == ({2: 0.044, 5: 0.046, 10: 0.049}, "")
    assert "does not use FCMYGBAGID" in notes
    points, warnings, _ = read(save(tmp_path, LIKE_THE_US_TREASURYS), "par_yields")
    assert (points[0.125], len(points), warnings) == (0.0415, 10, "")
    assert read(save(tmp_path, LIKE_THE_ECBS), "par_yields")[0][10] == 0.039
    table = save(tmp_path, "Term,Zero,Par,Forward\n2,4,4.4,5\n10,4,4.9,5\n")
    points, _, notes = read(table, "par_yields")
    assert points == {2: 0.044, 10: 0.049}
    assert "does not use Zero, Forward" in notes


def test_publishers_workbooks(tmp_path):
    path = save(tmp_path, like_the_bank_of_englands())
    assert read(path, sheet="4. spot curve")[:2] == (CURVE, "")
    path = save(tmp_path, like_eiopas())
    options = {"sheet": "RFR_spot_no_VA", "series": "Australia"}
    points, warnings, _ = read(path, **options)
    assert points == pytest.approx({term: 0.04 + term / 10_000 for term in range(1, 151)})
    assert "compound annually" in warnings
    assert read(path, market={"compounding": "annual"}, **options)[1] == ""


@pytest.mark.slow
def test_the_reserve_banks_own_tables():
    f2, f17 = (reference_data() / "current" / name for name in ("f2-data.csv", "f17hist.xlsx"))
    (line,) = (line for line in f2.read_text().splitlines() if line.startswith("31-Mar-2026"))
    nominal = [float(cell) / 100 for cell in line.split(",")[1:5]]
    points, warnings, _ = read(f2, "par_yields")
    assert (points, warnings) == (pytest.approx(dict(zip([2, 3, 5, 10], nominal, strict=True))), "")
    assert "par yield" in read(f2, series="FCMYGBAG{years}D")[1]
    points, *said = read(f17)
    assert (len(points), said) == (40, ["", ""])
    with pytest.raises(InputError, match="Give the file as curve"):
        read(f17, "par_yields")


@pytest.mark.parametrize("seed", range(60))
def test_a_random_curve_reads_back_from_a_random_table(tmp_path, seed):
    rng = np.random.default_rng(seed)

    def one_of(*choices):
        return choices[rng.integers(len(choices))]

    months = rng.choice(np.arange(3, 601, 3), rng.integers(2, 30), replace=False)
    rates = rng.uniform(0.5, 9, len(months)).round(3)
    heading, terms = one_of(
        ("Maturity (years)", [f"{month / 12:g}" for month in months]),
        ("term_months", list(map(str, months))),
        ("Tenor", [f"{month // 12}Y{month % 12}M" for month in months]),
    )
    spelling, scale = one_of(("{:.3f}", 1), ("{:.3f}%", 1), ("{:.5f}", 0.01))
    columns = {heading: terms, "Spot rate": [spelling.format(scale * rate) for rate in rates]}
    others = {
        "Discount factor": np.exp(-rates * months / 1200).round(6),
        "Forward": rng.uniform(0, 9, len(months)).round(2),
        "Date": [one_of(DAY, "31/03/2026", "31 Mar 2026")] * len(months),
        "Currency": ["AUD"] * len(months),
    }
    columns |= {name: cells for name, cells in others.items() if rng.random() < 0.5}
    names = rng.permutation(list(columns))
    rows = [names, *zip(*(columns[name] for name in names), strict=True)]
    text = one_of("", "Synthetic\n\n") + "\n".join(",".join(map(str, row)) for row in rows)
    content = one_of(text, text.replace(",", "\t"), as_workbook(text))
    points, warnings, _ = read(save(tmp_path, content))
    assert points == pytest.approx(dict(zip(months / 12, rates / 100, strict=True)))
    assert warnings == ""
