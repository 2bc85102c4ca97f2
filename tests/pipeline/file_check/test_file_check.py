"""Sound files pass, and each damaged file fails for its own reason."""

import shutil

import numpy as np
import pandas as pd
import pytest

from ausesg.generators.scenario_files.reading import open_scenarios
from ausesg.pipeline.file_check.run import check_file
from ausesg.pipeline.file_check.wording import agreement, answers, concerns, outcome
from helpers import FORMAT_1, FORMAT_2, FORMAT_3, command

pytestmark = pytest.mark.slow

MARKET = """
curve: {0.25: 0.043, 2: 0.044, 10: 0.049, 30: 0.054}
shift: 0.01
volatilities: {ASX200: {1: 0.16, 10: 0.19}}
own_volatilities: {home_index: 0.13}
correlations: {ASX200: {bonds: 0.2, home_index: 0.3}}
swaptions: [{expiry: 1, tenor: 4, volatility: 0.0095}, {expiry: 0.5, tenor: 5, volatility: 0.0095}]
"""
HOSTILE = "<b>$\\x$ & co"
ASSETS = f"""
'{HOSTILE}': {{return: 0.07, volatility: 0.1, fee: 0.01, correlation: {{shares: 0.5}}}}
balanced: {{mix: {{shares: 0.6, bonds: 0.4}}, fee: 0.006}}
"""
NEUTRAL = "--measure", "risk_neutral", "--market", "market.yaml", "--maturities", "1,2,5,10"
REAL = "--assets", "assets.yaml", "--variables", f"CPI,shares,ASX200,maturity_40qtrs,{HOSTILE}"
KINDS = {
    "plain": NEUTRAL,
    "matched": (*NEUTRAL, "--matched", "--antithetic", "--assets", "assets.yaml", "--paths", 1001),
    "views": (*REAL, "--views", "CPI=0.03,maturity_40qtrs=0.05,wages=0.04", "--years", 15),
    "stress": (
        "--conditions",
        "CPI.1=0.06,unemployment_rate.2=0.06",
        "--years",
        2,
        "--paths",
        4000,
    ),
}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """The file of a kind, which is written when it is first asked for."""
    folder = tmp_path_factory.mktemp("files")
    (folder / "market.yaml").write_text(MARKET)
    (folder / "assets.yaml").write_text(ASSETS)

    def write(kind):
        if not (out := folder / f"{kind}.parquet").exists():
            options = (folder / o if str(o).endswith(".yaml") else o for o in KINDS[kind])
            size = "--years", 10, "--paths", 1000, "--frequency", "year", "--seed", 1
            assert command("simulate", "economy", *size, *options, "--out", out) == 0
        return out

    return write


def checked(path, **changes):
    """With these changes to its description."""
    file = open_scenarios(path)
    file.description = file.description.model_copy(update=changes)
    return check_file(file)


def statuses(findings):
    return {topic: status for topic, status, _ in answers(findings) + agreement(findings)}


def simulated(out, options):
    assert command("simulate", "economy", "--seed", 1, *options.split(), "--out", out) == 0
    return out


def damaged(source, folder, change):
    table = pd.read_parquet(source)
    result = change(table, table.groupby("path").cumcount() + 1)
    result.attrs = table.attrs
    result.to_parquet(folder / "damaged.parquet")
    return folder / "damaged.parquet"


@pytest.mark.parametrize(
    ("kind", "topics"),
    [
        ("plain", "Starting curve, Martingales, Black volatilities, Swaptions, Correlations"),
        ("matched", "Martingales, Black volatilities, Swaptions, Own volatilities, Stated assets"),
        ("views", "Possible values, Views, Stated assets"),
        ("stress", "Possible values, Conditions"),
    ],
)
def test_a_sound_file_passes(written, kind, topics):
    findings = checked(written(kind))
    assert [concern.text for concern in concerns(findings) if concern.status == "fail"] == []
    assert set(topics.split(", ")) <= set(findings.tests.query("status == 'pass'")["topic"])


def test_the_figures_are_those_of_the_values_in_the_file(written):
    table = pd.read_parquet(written("plain")).groupby("path").last()
    tests = checked(written("plain")).tests.query("years == 10")
    bond, shares = (
        tests[tests["variable"] == name].iloc[0] for name in ("discount_factor", "shares")
    )
    assert bond["price"] == pytest.approx(np.exp(-0.59))  # the market's, with its shift
    assert bond["observed"] * bond["price"] == pytest.approx(table.discount_factor.mean())
    discounted = table.discount_factor * table.shares
    assert shares["observed"] == pytest.approx(discounted.mean())
    assert shares["error"] == pytest.approx(discounted.sem(), rel=0.1)
    option = tests[tests["topic"] == "Black volatilities"].iloc[0]
    assert (option["quoted"], option["expected"]) == pytest.approx((0.19, 0.19))


def drift(*names, rate):
    return lambda d, t: d.assign(**{name: d[name] * np.exp(rate * t) for name in names})


def wrong_curve(d, t):
    return drift("cash", rate=0.005)(drift("discount_factor", rate=-0.005)(d, t), t)


def wilder(*names, by):
    """More volatile, and still repricing."""

    def change(d, t):
        fund = (d.discount_factor * d[names[0]]) ** by
        scale = fund / fund.groupby(t).transform("mean") / (d.discount_factor * d[names[0]])
        return d.assign(**{name: d[name] * scale for name in names})

    return change


def wilder_yields(d, t):
    yields = d.filter(like="maturity")
    return d.assign(**(yields + 0.2 * (yields - yields.groupby(t).transform("mean"))))


def cell(name, value):
    return lambda d, t: d.assign(**{name: d[name].mask((d.path == 7) & (t == 2), value)})


def swap(first, second):
    return lambda d, t: d.assign(**{first: d[second], second: d[first]})


def other_paths(*names):
    return lambda d, t: d.assign(**{name: np.roll(d[name], 20) for name in names})


DAMAGE = [
    ("plain", drift("world_shares", rate=0.015), "Martingales: World shares", True),
    ("matched", drift("balanced", rate=1e-5), "Martingales: Balanced", True),
    ("plain", wrong_curve, "Starting curve: Discount factor", False),
    ("plain", wilder("world_shares", by=1.2), "Black volatilities: World shares", True),
    ("matched", wilder("shares", "ASX200", by=1.1), "Black volatilities: Shares", True),
    ("plain", wilder("property", "home_index", by=1.06), "Own volatilities: Property", True),
    ("plain", wilder_yields, "Swaptions: 4-year swap", True),
    (
        "plain",
        lambda d, t: d.assign(maturity_40qtrs=d.maturity_40qtrs + 0.003),
        "Martingales: 10-year bond",
        True,
    ),
    ("plain", other_paths("property", "home_index"), "Correlations: Shares", False),
    ("plain", swap("shares", "world_shares"), "Values: shares over the growth of ASX200", False),
    ("plain", other_paths("cash"), "Values: cash times discount_factor", True),
    ("plain", cell("bonds", np.nan), "Values: bonds is missing on path 7", True),
    ("plain", cell("CPI", -1), "Values: CPI is -1 on path 7", True),
    ("plain", cell("bonds", 1e6), "Values: bonds is 1000000 on path 7", False),
    ("plain", lambda d, t: d.drop(index=25), "Values: the file lacks the row of path 3", True),
    ("plain", lambda d, t: d[d.path <= 900], "Values: the file lacks the row of path 901", True),
    ("views", drift("CPI", rate=0.004), "Views: Consumer prices, years 10 to 15", True),
    ("views", drift(HOSTILE, rate=0.01), f"Stated assets: {HOSTILE}: return", True),
    ("views", swap("CPI", "maturity_40qtrs"), "Values: ", False),
    ("stress", swap("CPI", "cash"), "Values: CPI starts at", False),
    ("stress", cell("dividend_yield", 0.76), "Values: dividend_yield is 0.76 on path", True),
    ("stress", drift("CPI", rate=-0.005), "Conditions: Consumer prices, year 1", True),
]


@pytest.mark.parametrize(("kind", "change", "reason", "alone"), DAMAGE, ids=[d[2] for d in DAMAGE])
def test_a_damaged_file_fails_for_the_right_reason(written, tmp_path, kind, change, reason, alone):
    """Without its sums, as an earlier release wrote it."""
    findings = checked(damaged(written(kind), tmp_path, change), value_sums=[])
    failures = [concern.text for concern in concerns(findings) if concern.status == "fail"]
    assert findings.failed and any(text.startswith(reason) for text in failures), failures
    assert not alone or len(failures) == 1, failures


@pytest.mark.parametrize(
    ("quotes", "reason"),
    [
        ({"shift": 0.0}, "Quoted curve"),
        ({"volatilities": {"ASX200": {10: 0.23}}}, "Black volatilities"),
        ({"swaptions": [{"expiry": 1, "tenor": 4, "volatility": 0.013}]}, "Swaptions"),
    ],
)
def test_paths_that_fit_their_model_fail_beside_other_quotes(written, quotes, reason):
    file = open_scenarios(written("plain"))
    file.description.market.update(quotes)
    assert set(check_file(file).tests.query("status == 'fail'")["topic"]) == {reason}


def test_it_says_what_the_file_lacks(written, tmp_path):
    assert "The view on wages: the file lacks wages." in checked(written("views")).untested
    assert any("0.5 into 5 years: the file has no" in s for s in checked(written("plain")).untested)
    options = "--measure", "risk_neutral", "--variables", "shares", "--out", tmp_path / "q.csv"
    assert command("simulate", "economy", "--years", 1, "--paths", 30, *options) == 0
    assert "lacks discount_factor" in checked(tmp_path / "q.csv").untested_inputs[0]


@pytest.mark.parametrize(
    "path",
    [*FORMAT_1.glob("scenarios.*[tv]"), *FORMAT_2.glob("*.parquet"), *FORMAT_3.glob("*.parquet")],
    ids=lambda path: f"{path.parent.name}/{path.name}",
)
def test_files_of_earlier_releases_are_checked_as_far_as_they_can_be(path):
    findings = checked(path)
    assert not findings.failed and outcome(findings).startswith("No test failed, but")
    assert statuses(findings)["Unchanged since it was written"] == "not tested"
    assert "no sums of its values" in findings.untested[0]


def test_a_file_without_todays_prices_is_tested_on_its_inputs(tmp_path):
    """As the AFNS models' files were written before prices were recorded."""
    options = "--measure risk_neutral --model interest_house_stock --frequency year --seed 1"
    options += " --years 5 --paths 1000 --maturities 1,5 --curve 1=0.03,9=0.04"
    options += " --income-yields house_index=0.03"
    assert command("simulate", "afns", *options.split(), "--out", tmp_path / "q.parquet") == 0
    now = checked(tmp_path / "q.parquet")
    then = checked(tmp_path / "q.parquet", prices=None)
    assert not now.failed and "Martingales of stock_price" in then.untested[1]
    assert statuses(now)["Quoted curve"] == "pass" and "Quoted curve" not in statuses(then)
    priced = "topic == 'Martingales' and variable != 'stock_price'"
    np.testing.assert_allclose(
        then.tests.query(priced)["observed"], now.tests.query(priced)["observed"]
    )


def test_the_command_writes_one_page_that_keeps_text_as_text(written, tmp_path, capsys):
    path = damaged(written("views"), tmp_path, drift(HOSTILE, rate=0.01))
    assert command("check", path) == 1
    assert f"Failed. Stated assets: {HOSTILE}: return" in capsys.readouterr().out
    page = (tmp_path / "damaged.parquet.check.html").read_text()
    assert HOSTILE not in page and "&lt;b&gt;$\\x$ &amp; co" in page
    assert page.count("src=") == page.count('src="data:image/png') == 1
    for shown in ("FAILED", "Seed <b>1</b>", "views.CPI", "table-returns"):
        assert shown in page
    assert "ends in .html" in command("check", path, "--out", path)


def test_conditions_that_the_files_dates_miss_are_named_once(tmp_path):
    conditions = "--conditions", "CPI.2031Q1=0.01,CPI.2031Q2=0.01,CPI.2031Q3=0.01"
    size = "--years", 8, "--paths", 20, "--frequency", "year", "--seed", 1
    assert command("simulate", "economy", *conditions, *size, "--out", tmp_path / "s.parquet") == 0
    (said,) = (text for text in checked(tmp_path / "s.parquet").untested if "condition" in text)
    assert said.startswith("The conditions CPI.2031Q1, CPI.2031Q2, CPI.2031Q3: the file's dates")


def test_conditions_are_tested_on_every_kind_of_asset(tmp_path):
    (assets := tmp_path / "assets.yaml").write_text(
        "roads: {return: 0.07, volatility: 0.1, correlation: {shares: 0.5}}\n"
        "world_shares: {return: 0.06, volatility: 0.2}\n"
        "house: {follows: home_index, own_volatility: 0.1}\n"
        "half: {mix: {roads: 0.5, bonds: 0.5}}\n"
    )
    names = ["roads", "world_shares", "house", "half"]
    conditions = ",".join(f"{name}.1=-0.05" for name in names)
    options = f"--years 1 --paths 1000 --frequency year --assets {assets} --conditions {conditions}"
    path = simulated(tmp_path / "a.parquet", options)
    for change, status in ((drift(rate=0), "pass"), (drift(*names, rate=0.08), "fail")):
        tests = checked(damaged(path, tmp_path, change)).tests
        assert list(tests.query("topic == 'Conditions'")["status"]) == [status] * 4


def test_a_swaption_fit_at_its_bound_is_a_concern_though_it_was_only_a_note(tmp_path, capsys):
    (market := tmp_path / "market.yaml").write_text(
        "swaptions: {1: {1: 0.004, 10: 0.004}, 10: {1: 0.008, 10: 0.008}}"
    )
    options = f"--measure risk_neutral --years 1 --paths 20 --variables cash --market {market}"
    path = simulated(tmp_path / "a.parquet", options)
    assert "Note: the fit to the swaptions ends at a bound" in capsys.readouterr().out
    assert command("check", path) == 0
    concern = "When it was written: the fit to the swaptions ends at a bound"
    said, page = capsys.readouterr().out, (tmp_path / "a.parquet.check.html").read_text()
    assert f"Warning. {concern}" in said and "but it was written with a warning" in said
    assert concern in page and "raised a concern" not in page


def test_being_unchanged_and_agreeing_with_the_inputs_are_answered_apart(written, tmp_path):
    def answered(findings):
        return [status for _, status, _ in answers(findings)]

    source = written("stress")
    assert answered(checked(source)) == ["pass"] * 3 and outcome(checked(source)) == "Passed"
    nudged = checked(damaged(source, tmp_path, drift("bonds", rate=1e-4)))
    assert answered(nudged) == ["fail", "pass", "pass"]
    other_inputs = checked(source, inputs={"conditions": {"CPI": {1: 0.03}}})
    assert answered(other_inputs) == ["pass", "pass", "fail"]
    no_inputs = checked(source, inputs={})
    assert answered(no_inputs) == ["pass", "pass", "not tested"]
    assert outcome(no_inputs) == "No test failed, but not everything could be tested"
    assert answered(checked(written("views"))) == ["pass", "pass", "partly tested"]


def test_nothing_passes_on_the_first_rows_of_a_file_that_is_cut_short(written, tmp_path):
    findings = checked(damaged(written("stress"), tmp_path, lambda d, t: d[d.path <= 3500]))
    assert list(findings.tests["status"]) == ["fail"]


def test_a_mean_does_not_pass_on_the_standard_error_that_a_wild_value_gives_it(written, tmp_path):
    findings = checked(damaged(written("stress"), tmp_path, cell("unemployment_rate", 1e9)))
    assert statuses(findings)["Conditions"] == "not tested"


def test_a_price_that_is_too_skewed_to_test_does_not_pass(tmp_path):
    options = "--measure risk_neutral --years 60 --paths 30 --frequency year"
    path = simulated(tmp_path / "a.parquet", f"{options} --variables discount_factor,shares")
    shares = checked(path).tests.query("variable == 'shares'")["status"]
    assert (shares.iloc[0], shares.iloc[-1]) == ("pass", "not tested")


def test_with_one_path_only_the_rules_that_can_fail_pass(tmp_path):
    options = "--measure risk_neutral --years 1 --paths 1"
    tests = checked(simulated(tmp_path / "a.parquet", options), value_sums=[]).tests
    assert list(tests.query("status == 'pass'")["subject"]) == [
        "Every path has every date, once",
        "Every value is a number",
        "Every index is positive",
        "Cash times the discount factor is 1",
    ]


def test_the_page_never_replaces_the_scenarios(written, tmp_path):
    named_like_a_page = shutil.copy(written("stress"), tmp_path / "a.html")
    (link := tmp_path / "link.parquet").symlink_to(named_like_a_page)
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/part-000000.parquet").symlink_to(named_like_a_page)
    for file in (named_like_a_page, link, tmp_path / "parts"):
        said = command("check", file, "--out", tmp_path / "parts/../a.html")
        assert "holds the scenarios that are being checked" in said
    assert named_like_a_page.read_bytes() == written("stress").read_bytes()
