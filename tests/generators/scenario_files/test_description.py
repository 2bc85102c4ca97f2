"""A file's description: what is stored, and how earlier, later and damaged ones are read."""

import json
from pathlib import Path

import pytest
from pyarrow import parquet

from ausesg import InputError, read_scenarios
from ausesg.basics.remarks import Code, Remark
from ausesg.generators.core.model import Plan
from ausesg.generators.core.prices import Prices
from ausesg.generators.scenario_files.description import Description, read_description
from ausesg.generators.scenario_files.reading import open_scenarios
from ausesg.generators.scenario_files.writer import write_scenarios
from ausesg.generators.scenarios.engine import threads
from ausesg.generators.scenarios.request import Origin, Request
from helpers import FORMAT_1, MODELS, command
from written import about

EARLIER_FILES = sorted(FORMAT_1.parent.glob("format_*/*.parquet"))
EARLIER_FILES += sorted(FORMAT_1.parent.glob("release_*/*.parquet"))
# In the words of release 1.2.
EARLIER_WARNINGS = [
    Remark(
        "volatilities.60/40 mix is less than the rates alone give it from 12 years on; at 30 years "
        "the paths have 11.2%",
        Code.VOLATILITY_MISSED,
        "60/40 mix",
    ),
    Remark(
        "volatilities.ASX200 is met by giving it a duration after year 9, which ties it to bonds",
        Code.DURATION_ADDED,
        "ASX200",
    ),
    Remark(
        "the fit misses a swaption's volatility by 9 bp, at 1 into 5 years", Code.SWAPTION_MISSED
    ),
    Remark("some of the assets' figures cannot be met: timber's volatility", Code.ASSETS_NOT_MET),
    Remark("the market's breakeven is 9.000%. Check its decimal point"),
]
EARLIER_NOTES = [
    Remark("the fit to the swaptions ends at a bound of b, and gives", Code.SWAPTION_FIT_AT_BOUND),
    Remark("swaption 1 into 5 years: quoted 90.0 bp, fitted 99.0, error +9.0"),
]


@pytest.fixture(scope="module")
def valuation(tmp_path_factory):
    out = tmp_path_factory.mktemp("valuation") / "a.csv"
    flags = "--measure risk_neutral --years 1 --paths 4 --frequency year --seed 1 --out"
    assert command("simulate", "economy", *flags.split(), out) == 0
    return out


@pytest.fixture
def stored(valuation):
    return about(valuation)


def read(stored):
    return read_description(json.dumps(stored), Path("a.csv.json"))


def texts(remarks):
    return [remark.text for remark in remarks]


@pytest.mark.parametrize("name", ["a.csv", "a.parquet", "a.xlsx", "parts"])
def test_remarks_keep_their_codes_whatever_their_words_and_are_stored_as_text(tmp_path, name):
    warnings = [Remark("new words", Code.VOLATILITY_MISSED, "shares")]
    notes = [Remark("the fit misses a swaption's volatility"), Remark("é", Code.MARKET_DATE)]
    origin = Origin(warnings=warnings, notes=notes)
    request = Request(MODELS["var"], Plan(1, "year"), 2, 1, origin=origin)
    with threads(1) as workers:
        write_scenarios(request, tmp_path / name, workers)
    description = open_scenarios(tmp_path / name).description
    assert (description.warnings, description.notes) == (warnings, notes)
    if name in ("a.csv", "a.parquet"):
        stored = about(tmp_path / name)
        assert (stored["warnings"], stored["notes"]) == (texts(warnings), texts(notes))
        assert stored["format_version"] == 1


def test_a_file_without_codes_is_given_them_by_its_words(stored):
    del stored["remark_codes"]
    description = read(
        stored | {"warnings": texts(EARLIER_WARNINGS), "notes": texts(EARLIER_NOTES)}
    )
    assert (description.warnings, description.notes) == (EARLIER_WARNINGS, EARLIER_NOTES)


@pytest.mark.parametrize("path", EARLIER_FILES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_every_key_of_an_earlier_release_has_its_field(path):
    stored = json.loads(parquet.read_schema(path).metadata[b"ausesg"])
    again = open_scenarios(path).description.to_json()
    assert json.dumps({key: again[key] for key in stored}) == json.dumps(stored)


def test_keys_that_the_first_release_did_not_write_have_defaults():
    description = open_scenarios(FORMAT_1 / "scenarios.parquet").description
    assert description.label == f"{description.model} model"
    assert (description.warnings, description.notes, description.value_sums) == ([], [], [])
    assert (description.matched, description.prices, description.cause) == (False, None, None)
    assert description.market == description.views == description.inputs == {}


def test_what_a_later_release_adds_is_passed_over(stored):
    for part in (stored, stored["verdict"], stored["variables"][0], stored["prices"]):
        part["new"] = 1
    stored["inputs"]["new"] = 1
    stored["warnings"] = ["beware"]
    stored["remark_codes"] = {"beware": {"code": "new_code", "new": 1}}
    description = read(stored)
    assert description.warnings == [Remark("beware", "new_code")]
    assert isinstance(description.prices, Prices)
    assert description.inputs["new"] == 1


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ({"warnings": "beware"}, "its description: warnings: should be a valid list"),
        ({"notes": [1]}, "its description: notes.0: should be a valid string"),
        ({"remark_codes": {"beware": {}}}, "remark_codes.beware.code: missing"),
        ({"inputs": {"market": 5}}, "inputs.market: should be a valid dict"),
        ({"chosen_paths": [0]}, "chosen_paths.0: should be greater"),
        ({"chosen_paths": [1]}, "chosen_paths should list 4 paths"),
        ({"prices": {"yields": [0.04]}}, "the prices in its description are damaged"),
        ({"years": 199}, "the prices in its description are damaged"),
    ],
)
def test_damage_is_named(stored, damage, message):
    with pytest.raises(InputError, match=f"a.csv.json: .*{message}"):
        read(stored | damage)


@pytest.mark.parametrize("name", ["a.csv", "parts"])
@pytest.mark.parametrize("damage", [{"prices": {"yields": [0.04]}}, {"notes": [1]}])
def test_scenarios_with_a_damaged_description_can_be_written_again(
    tmp_path, monkeypatch, name, damage
):
    flags = "--measure risk_neutral --years 1 --paths 4 --frequency year --out"
    write = "simulate", "economy", *flags.split(), tmp_path / name
    to_json = Description.to_json
    with monkeypatch.context() as patch:
        patch.setattr(Description, "to_json", lambda description: to_json(description) | damage)
        assert command(*write, "--seed", 1) == 0
    with pytest.raises(InputError, match="its description"):
        read_scenarios(tmp_path / name)

    assert command(*write, "--seed", 2) == 0
    assert read_scenarios(tmp_path / name).seed == 2


@pytest.mark.slow
def test_no_key_that_is_spoilt_or_lost_gives_a_traceback(valuation, stored, tmp_path):
    (tmp_path / "a.csv").write_bytes(valuation.read_bytes())
    for key in [*stored, "chosen_paths"]:
        without = {other: value for other, value in stored.items() if other != key}
        spoilt = [stored | {key: junk} for junk in (None, -1, "x", [], [None], {"x": None})]
        for damaged in [without, *spoilt]:
            (tmp_path / "a.csv.json").write_text(json.dumps(damaged))
            try:
                read_scenarios(tmp_path / "a.csv")
            except InputError as error:
                message = str(error)
            else:
                continue
            assert "a.csv" in message
