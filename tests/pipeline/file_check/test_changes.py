"""Any edit to a file's values is caught, and saving it again is not taken for one."""

import errno
import json
import math

import numpy as np
import pandas as pd
import pytest

from ausesg import InputError, read_scenarios
from ausesg.generators.scenario_files import blocks, value_sums
from ausesg.generators.scenario_files.reading import open_scenarios
from ausesg.pipeline.file_check.comparisons import Topic
from ausesg.pipeline.file_check.run import check_file
from ausesg.pipeline.file_check.wording import concerns
from edited import EDITS, edited, harmless, saved_again, significant, stored
from helpers import command
from written import about, assert_unchanged

pytestmark = pytest.mark.xdist_group("changes")
ECONOMY = "economy --years 4 --frequency year --variables CPI,shares,maturity_1qtrs"
FILES = {
    "a.parquet": f"{ECONOMY} --paths 2100",
    "parts": "var --years 1 --paths 2100 --variables GDP,CPI,zcp3m_yield",
    "a.csv": "afns --years 1 --frequency quarter --paths 300 --maturities 1,10",
    "wide.csv": f"{ECONOMY},discount_factor --measure risk_neutral --paths 100 --format wide",
    "a.xlsx": f"{ECONOMY} --paths 3",
    "academy": "equity --years 1 --paths 2500 --subset 30 --format academy",
    "subset": "equity --years 1 --paths 2500 --subset 30",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")
    for name, options in FILES.items():
        assert command("simulate", *options.split(), "--seed", 1, "--out", folder / name) == 0
    return folder


def changes(path):
    findings = check_file(open_scenarios(path))
    return [concern.text for concern in concerns(findings) if concern.section == "changes"]


@pytest.mark.slow
@pytest.mark.parametrize("kind", EDITS)
def test_every_random_edit_is_caught(folder, tmp_path, kind):
    rng = np.random.default_rng(EDITS.index(kind))
    for name in rng.choice(list(FILES), 4, replace=False):
        values, order = harmless(rng, edited(rng, stored(folder / name), kind))
        assert changes(saved_again(folder / name, tmp_path / "copy", values, order)), name


@pytest.mark.slow
@pytest.mark.parametrize("name", FILES)
def test_other_orders_and_nine_digits_pass(folder, tmp_path, name):
    rng, values = np.random.default_rng(list(FILES).index(name)), stored(folder / name)
    assert_unchanged(folder / name)
    resavings = [(significant(values, 9),), (values.round(9),)]
    for resaving in [*resavings, harmless(rng, values), harmless(rng, values)]:
        copy = saved_again(folder / name, tmp_path / "copy", *resaving)
        assert_unchanged(copy)
        assert not check_file(open_scenarios(copy)).failed


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cells", "said"),
    [
        (np.s_[1, 1233, 2], "shares has changed, probably on path 1234 at 2028-12-31"),
        (np.s_[:2, 2099], "each of CPI, shares has changed, probably on path 2100"),
        (np.s_[0, :50, 0], "CPI has changed, among paths 1 to 1,000, probably at 2026-12-31"),
        (np.s_[0, 1500:], "CPI has changed, in 2 groups of paths, from path 1,001 to 2,100"),
    ],
)
def test_a_change_of_a_millionth_is_placed_and_the_file_still_reads(folder, tmp_path, cells, said):
    values = stored(folder / "a.parquet")
    values[cells] *= 1 + 1e-6
    copy = saved_again(folder / "a.parquet", tmp_path / "copy", values)
    assert changes(copy) == [f"Since it was written: {said}."]
    np.testing.assert_array_equal(read_scenarios(copy).CPI.T, values[0])


def test_the_change_that_the_page_promises_to_show_is_shown(folder, tmp_path):
    source = folder / "a.csv"
    values = stored(source).round(9)
    tests = check_file(open_scenarios(saved_again(source, tmp_path / "copy", values))).tests
    smallest = tests["smallest_change"].max()
    assert smallest < 2.2e-7 * values[0].size ** 0.5  # as the manual has it
    for path in range(5):
        nudged = values.copy()
        nudged[0, path, 0] += smallest * (abs(values[0, path, 0]) + 0.125)
        assert changes(saved_again(source, tmp_path / "copy", nudged.round(9)))


def test_swapped_columns_and_lost_digits_are_named(folder, tmp_path):
    source, copy = folder / "a.csv", tmp_path / "copy"
    values = stored(source)
    swapped = changes(saved_again(source, copy, values[::-1]))
    assert "maturity_4qtrs holds what was written as maturity_40qtrs" in swapped[0]
    for digits in (4, 6, 7):
        (said,) = changes(saved_again(source, copy, values.round(digits)))
        assert f"looks rounded to about {digits} digits" in said
    values[1, 6, 0] += 0.01  # which no rounding explains
    assert "40qtrs has changed" in changes(saved_again(source, copy, values.round(7)))[1]


def test_parts_saved_as_one_file_have_sums_of_only_the_first(folder, tmp_path):
    pd.read_parquet(folder / "parts").to_parquet(tmp_path / "one.parquet")
    findings = check_file(open_scenarios(tmp_path / "one.parquet"))
    tests = findings.tests[findings.tests["topic"] == Topic.UNCHANGED]
    assert set(tests["status"]) == {"not tested"}
    assert "only 1,000 of its 2,100 paths" in findings.untested[0]


@pytest.mark.parametrize("damage", [None, [{"paths": [1], "sums": {}}], [{"paths": [1, 2]}]])
def test_damaged_sums_are_refused(folder, damage):
    file = open_scenarios(folder / "a.csv")
    file.description = file.description.model_copy(update={"value_sums": damage})
    with pytest.raises(InputError, match=r"a\.csv: the value_sums in its description are damaged"):
        check_file(file)


@pytest.mark.parametrize("name", ["a.csv", "parts"])
def test_a_resumed_run_has_the_sums_of_all_its_blocks(tmp_path, monkeypatch, name):
    def fills_at_block_11(save):
        def saving(path, content):
            if path.name in ("11.0", "part-000011.parquet"):
                raise OSError(errno.ENOSPC, "full")
            save(path, content)

        return saving

    out = tmp_path / name
    run = "simulate", "var", "--years", 1, "--paths", 12_500, "--variables", "GDP", "--out", out
    with monkeypatch.context() as patch:
        patch.setattr(blocks, "_save_piece", fills_at_block_11(blocks._save_piece))
        patch.setattr(blocks, "_save_part", fills_at_block_11(blocks._save_part))
        assert "to resume" in command(*run)
    for torn in tmp_path.glob("*.partial/3.sums"):
        torn.write_bytes(torn.read_bytes()[:-9])
    assert command(*run) == 0
    assert_unchanged(out)


def test_the_description_does_not_grow_with_the_paths(tmp_path):
    options = "--years 1 --frequency year --paths 100001 --variables GDP"
    assert command("simulate", "var", *options.split(), "--out", tmp_path / "a.parquet") == 0
    groups = about(tmp_path / "a.parquet")["value_sums"]
    assert [groups[0]["paths"], groups[-1]["paths"]] == [[1, 11_000], [99_001, 100_001]]
    assert len(json.dumps(groups)) < 1500


def test_the_sums_are_those_that_the_manual_defines():
    """In plain Python. They are a stored format, so this test must never need to change."""

    def splitmix(k):
        z = k * 0x9E3779B97F4A7C15 % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        return z ^ z >> 31

    def weight(half):
        return half / 2**31 if half >= 2**31 else half / 2**31 - 2

    def f(x):
        fraction, exponent = math.frexp(abs(x) + 1 / 8)
        return math.copysign((exponent - 1) + 2 * fraction + 2, x)

    assert splitmix(1) == 0xE220A8397B1DCDAF  # the generator's first output
    paths, expected = {2001: [0.0, -0.03, 8714.3], 2950: [1e-12, 0.875, -1e9]}, np.zeros(4)
    for p, row in paths.items():
        for d, x in enumerate(row, 1):
            u, v = map(weight, divmod(splitmix(2**32 * p + d), 2**32))
            expected += f(x) * np.array([u, v, (p - 2001) * u, d * u])
    sums = value_sums.sums_of(np.array(list(paths)) - 1, np.array([list(paths.values())]), 2001)
    np.testing.assert_allclose(sums[0], expected, rtol=1e-13)


def test_an_asset_named_for_a_year_keeps_its_name_and_its_condition_is_tested(tmp_path):
    (tmp_path / "assets.yaml").write_text("2050: {mix: {shares: 0.7, bonds: 0.3}}")
    options = "economy --years 1 --paths 200 --seed 1 --variables 2050 --conditions 2050.1=0.01"
    out = tmp_path / "a.parquet"
    assert (
        command("simulate", *options.split(), "--assets", tmp_path / "assets.yaml", "--out", out)
        == 0
    )
    inputs = read_scenarios(out).inputs
    assert (list(inputs["assets"]), inputs["conditions"]) == (["2050"], {"2050": {1: 0.01}})
    tests = check_file(open_scenarios(out)).tests
    assert tests.loc[tests["topic"] == Topic.CONDITIONS, "status"].tolist() == ["pass"]
