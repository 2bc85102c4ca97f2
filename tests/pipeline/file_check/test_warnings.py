"""The check goes by a warning's code, so the words are free to change."""

import json

import pandas as pd
import pytest

from ausesg.basics.remarks import Code, Remark
from ausesg.generators.scenario_files.reading import open_scenarios
from ausesg.pipeline.file_check.run import check_file
from ausesg.pipeline.file_check.wording import concerns, outcome
from helpers import command

pytestmark = pytest.mark.slow

RISK_NEUTRAL = "--measure risk_neutral --years 30 --maturities 1,2,5,10 --market"
# No model meets these, so each file is written with warnings.
INPUTS = {
    "swaptions": (
        RISK_NEUTRAL,
        "swaptions: {1: {1: 0.004, 10: 0.016}, 5: {1: 0.016, 10: 0.004}, 10: {1: 0.008, 10: 0.012}}"
        "\nvolatilities: {home_index: {5: 0.07}}",
    ),
    "assets": ("--years 10 --variables flat --assets", "flat: {return: 0.04, volatility: 0}"),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("warned")
    for name, (options, text) in INPUTS.items():
        (inputs := folder / f"{name}.yaml").write_text(text)
        size = "--paths", 200, "--frequency", "year", "--seed", 1
        out = folder / f"{name}.parquet"
        assert command("simulate", "economy", *size, *options.split(), inputs, "--out", out) == 0
    return folder


def reworded(source, out, keep_codes):
    """A copy in which each warning and note has other words."""
    description = open_scenarios(source).description

    def reword(remarks, kind):
        return [
            remark._replace(text=f"{kind} {i}", code=remark.code if keep_codes else None)
            for i, remark in enumerate(remarks)
        ]

    remarks = {kind: reword(getattr(description, kind), kind) for kind in ("warnings", "notes")}
    table = pd.read_parquet(source)
    table.attrs["ausesg"] = json.dumps(description.model_copy(update=remarks).to_json())
    table.to_parquet(out)
    return open_scenarios(out)


def warnings_shown(findings):
    return sum(concern.status == "warn" for concern in concerns(findings))


@pytest.mark.parametrize("name", INPUTS)
def test_every_warning_is_stored_with_a_code(folder, name):
    warnings = open_scenarios(folder / f"{name}.parquet").description.warnings
    assert warnings
    assert {warning.code for warning in warnings} <= set(Code)


@pytest.mark.parametrize("name", INPUTS)
def test_a_reworded_warning_is_judged_the_same(folder, tmp_path, name):
    source = folder / f"{name}.parquet"
    before = check_file(open_scenarios(source))
    after = check_file(reworded(source, tmp_path / "coded.parquet", keep_codes=True))
    pd.testing.assert_frame_equal(after.tests, before.tests)
    assert after.untested == before.untested
    assert outcome(after) == outcome(before)
    assert warnings_shown(after) == warnings_shown(before)


def test_without_their_codes_the_warnings_excuse_nothing(folder, tmp_path):
    def uncoded(name):
        return check_file(reworded(folder / name, tmp_path / name, keep_codes=False))

    before = check_file(open_scenarios(folder / "swaptions.parquet"))
    after = uncoded("swaptions.parquet")
    assert not before.failed
    assert set(after.tests.query("status == 'fail'")["topic"]) == {"Swaptions"}
    assert warnings_shown(after) == warnings_shown(before) - 1  # the note of a fit at its bound

    excuse = "the file was written with a warning about them"
    assert excuse in " ".join(check_file(open_scenarios(folder / "assets.parquet")).untested)
    assert excuse not in " ".join(uncoded("assets.parquet").untested)


@pytest.mark.parametrize("code", [Code.VOLATILITY_MISSED, Code.DURATION_ADDED])
@pytest.mark.parametrize(("asset", "excused"), [("home_index", True), ("ASX200", False)])
def test_a_warning_excuses_the_quote_of_its_own_asset_only(folder, code, asset, excused):
    file = open_scenarios(folder / "swaptions.parquet")
    warnings = [Remark("any words", code, asset)]
    file.description = file.description.model_copy(update={"warnings": warnings})
    file.description.market["volatilities"] = {"home_index": {5: 0.14}}
    failed_topics = set(check_file(file).tests.query("status == 'fail'")["topic"])
    assert ("Black volatilities" not in failed_topics) == excused
