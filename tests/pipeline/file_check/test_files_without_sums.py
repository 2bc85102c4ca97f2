"""What the rules for the values find by themselves, as they must in files of earlier releases."""

import numpy as np
import pytest

from ausesg.generators.scenario_files.reading import open_scenarios
from ausesg.pipeline.file_check.run import check_file
from edited import saved_again, stored
from helpers import command

EXTREMES = """
riskless: {return: 0.4, volatility: 0}
half_riskless: {mix: {riskless: 0.5, cash: 0.5}}
volatile: {return: 0.2, volatility: 1, correlation: {shares: -0.9}}
geared: {mix: {volatile: 5, cash: -4}}
"""


def simulated(folder, options):
    out = folder / "a.parquet"
    assert command("simulate", *options.split(), "--seed", 1, "--out", out) == 0
    return out


def breaches(path):
    file = open_scenarios(path)
    file.description = file.description.model_copy(update={"value_sums": []})
    return list(check_file(file).tests.query("status == 'fail'")["detail"])


@pytest.mark.parametrize("paths", [2, 20, 145])
@pytest.mark.parametrize(
    "model",
    [
        "economy --variables shares,spread_A",
        "economy --measure risk_neutral --variables world_shares,real_yield",
        "var --variables ASX200,zcp3m_yield",
        "afns --maturities 1",
        "equity --variables balanced",
    ],
)
def test_a_value_of_1e9_is_found_among_few_paths(tmp_path, model, paths):
    source = simulated(tmp_path, f"{model} --years 10 --frequency year --paths {paths}")
    assert breaches(source) == []
    for i, name in enumerate(open_scenarios(source).variables):
        values = stored(source)
        values[i, 1, -1] = 1e9
        said = breaches(saved_again(source, tmp_path / "copy", values))
        assert said[0].startswith(f"{name} is 1e+09 on path 2 at")


def test_a_risk_neutral_yield_that_strays_is_found_among_few_paths(tmp_path):
    options = "--measure risk_neutral --years 2 --frequency year --paths 30"
    source = simulated(tmp_path, f"economy {options} --variables maturity_40qtrs")
    values = stored(source)
    values[0, 4, 1] = 0.3
    (said,) = breaches(saved_again(source, tmp_path / "copy", values))
    assert said.startswith("maturity_40qtrs is 0.3 on path 5")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("years", "copied", "said"),
    [
        (5, np.s_[:, :], "CPI is the same on paths 1 and 2"),
        (5, np.s_[1, 2050], "bonds is the same on paths 1 and 2051"),
        (2, np.s_[:, 6], "every variable is the same on paths 1 and 7"),
    ],
)
def test_a_copied_path_is_found(tmp_path, years, copied, said):
    options = f"economy --years {years} --frequency year --paths 2100 --variables CPI,bonds"
    values = stored(source := simulated(tmp_path, options))
    values[copied] = np.broadcast_to(values[:, :1], values.shape)[copied]
    assert said in breaches(saved_again(source, tmp_path / "copy", values))


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        "--years 3",
        "--years 3 --measure risk_neutral",
        "--years 2 --frequency quarter --conditions shares.1=-0.5,unemployment_rate.1=0.1",
    ],
)
def test_riskless_volatile_and_ruined_assets_and_stresses_break_no_rule(tmp_path, options):
    (assets := tmp_path / "assets.yaml").write_text(EXTREMES)
    path = simulated(tmp_path, f"economy --paths 1000 --assets {assets} {options}")
    tests = check_file(open_scenarios(path)).tests
    assert set(tests.query("topic == 'Possible values'")["status"]) == {"pass"}
    assert stored(path)[-1].min() < 1e-6  # the geared mix has been ruined on some path
