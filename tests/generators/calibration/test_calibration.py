"""The hand-off: the schema, the test vectors, refusals, and the files of each format version."""

import json
import shutil

import jsonschema
import numpy as np
import pandas as pd
import pytest
from pyarrow import parquet

import consumer
from ausesg import (
    InputError,
    get_economy_simulation,
    get_equity_simulation,
    get_var_simulations,
    load_calibration,
)
from ausesg.basics.files import read_yaml
from ausesg.generators.calibration import document
from ausesg.generators.calibration.document import assemble, write_calibration
from ausesg.generators.calibration.vectors import make_vectors
from ausesg.generators.core.model import Estimate, FailedModel, judge
from ausesg.pipeline.data.description import Dataset
from ausesg.pipeline.settings.params import read_settings
from ausesg.pipeline.validation import comparison
from helpers import FORMAT_1, FORMAT_2, FORMAT_3, FORMAT_4, MODELS, ROOT, command

SHIPPED = document.SHIPPED["paper"]


def read(path):
    return json.loads(path.read_text())


def changed(path, **models):
    calibration = assemble(load_calibration(SHIPPED).provenance, MODELS | models)
    write_calibration(calibration, path)
    return calibration


@pytest.mark.slow
def test_the_shipped_calibration_is_real_and_fits_the_schema():
    assert (
        load_calibration(SHIPPED).provenance.dataset,
        load_calibration(SHIPPED).provenance.synthetic,
    ) == ("paper", False)
    jsonschema.validate(read(SHIPPED), read(ROOT / "docs/calibration.schema.json"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "folder",
    [*(path.parent for path in document.SHIPPED.values()), FORMAT_1, FORMAT_2, FORMAT_3, FORMAT_4],
)
def test_a_port_reproduces_the_stored_vectors_and_todays(folder):
    content, calibration = (
        read(folder / "calibration.json"),
        load_calibration(folder / "calibration.json"),
    )
    assert consumer.check(content, read(folder / "test_vectors.json")) == set(calibration.models)
    assert consumer.check(content, make_vectors(calibration)) == set(calibration.models)


def test_format_1_settings_and_descriptions_open():
    assert read_settings(FORMAT_1).var.differenced == ["zcp3m_yield", "rental_yield"]
    assert len(read_yaml(FORMAT_1 / "dataset.yaml", Dataset).variables()) == 10


@pytest.mark.slow
def test_format_1_scenarios_can_be_made_again_from_their_seed():
    options = {"seed": 7, "calibration": FORMAT_1 / "calibration.json"}
    assert (
        json.loads(parquet.read_schema(FORMAT_1 / "scenarios.parquet").metadata[b"ausesg"])["seed"]
        == 7
    )
    for stored, again in (
        (
            pd.read_parquet(FORMAT_1 / "scenarios.parquet"),
            get_var_simulations(1, 2, model="anchored", **options),
        ),
        (
            pd.read_csv(FORMAT_1 / "scenarios.csv"),
            get_equity_simulation(1, 2, "quarter", **options),
        ),
    ):
        np.testing.assert_allclose(stored[list(again)], again.to_frame()[list(again)], rtol=1e-10)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:volatilities.home_index is met by giving it a duration")
@pytest.mark.parametrize(("folder", "version"), [(FORMAT_2, 2), (FORMAT_3, 3), (FORMAT_4, 4)])
def test_later_formats_open_and_their_scenarios_can_be_made_again(folder, version):
    """Conditions may move within their solver's error. Before format 4 they were met otherwise."""
    assert read_settings(folder).economy.floor == -0.004
    assert "world_shares" in read_yaml(folder / "dataset.yaml", Dataset, version).cast()
    for name in ("real_world", "risk_neutral"):
        about = json.loads(parquet.read_schema(folder / f"{name}.parquet").metadata[b"ausesg"])
        again = get_economy_simulation(
            *(about[key] for key in ("years", "paths", "frequency")),
            measure=about["measure"],
            seed=about["seed"],
            matched=about.get("matched", False),
            calibration=folder / "calibration.json",
            **about["inputs"],
        )
        stored = pd.read_parquet(folder / f"{name}.parquet")[list(again)]
        if about["inputs"]["conditions"] and version < 4:
            assert stored.shape == again.to_frame()[list(again)].shape
            continue
        tolerance = 1e-4 if about["inputs"]["conditions"] else 1e-6
        np.testing.assert_allclose(stored, again.to_frame()[list(again)], rtol=tolerance)


def test_paper_keeps_the_economy_model_of_format_2():
    """These were drawn with release 1.1.0."""
    paths = get_economy_simulation(10, 2, "year", seed=1, calibration="paper")
    assert paths.shares.iloc[-1].tolist() == pytest.approx([2.4883612642, 2.2847199576], rel=1e-9)
    assert "release 1.1.0" in paths.notes[0]


def test_paper_keeps_the_numbers_of_the_first_release():
    for key, model in read(FORMAT_1 / "calibration.json")["models"].items():
        now = read(SHIPPED)["models"][key]
        assert all(now[part] == model[part] for part in set(model) - {"verdict", "parameters"}), key


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "value", "message"),
    [
        (["format_version"], 5, "version 5 is newer"),
        (["models", "var", "covariance", 0, 0], -1, "var.*not positive definite"),
        (["models", "var", "covariance", 0, 1], 0, "not symmetric"),
        (["models", "var", "cholesky", 1, 0], 0, "not the lower factor"),
        (["models", "var", "intercept"], [0], "intercept should have shape"),
        (["models", "var", "intercept", 0], float("nan"), "finite"),
        (
            ["models", "afns.interest_rate.correlated", "real_world", "year", "covariance", 2, 2],
            0,
            "positive definite",
        ),
        (["models", "anchored", "cholesky", 7, 1, 1], 0, "positive definite"),
        (["models", "var", "intercept", 0], 0.5, "does not match its id"),
    ],
)
def test_a_damaged_calibration_is_refused(tmp_path, keys, value, message):
    node = content = read(SHIPPED)
    for key in keys[:-1]:
        node = node[key]
    node[keys[-1]] = value
    (tmp_path / "c.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match=f"c.json.*{message}"):
        load_calibration(tmp_path / "c.json")


def test_a_truncated_file_is_refused_and_a_resaved_one_is_not(tmp_path):
    path = tmp_path / "c.json"
    path.write_bytes(SHIPPED.read_bytes()[:5000])
    with pytest.raises(InputError, match="truncated"):
        load_calibration(path)
    path.write_text(json.dumps(read(SHIPPED)).replace(" 1.0,", " 1,"), "utf-16")
    assert load_calibration(path).id == read(SHIPPED)["id"]


def test_a_failed_fit_cannot_be_simulated(tmp_path):
    changed(tmp_path / "c.json", var=FailedModel(label="VAR", verdict=judge(["it is unstable"])))
    with pytest.raises(InputError, match="VAR failed: it is unstable"):
        get_var_simulations(calibration=tmp_path / "c.json")


def test_diff_sees_another_series_of_the_same_file():
    old, new = load_calibration(SHIPPED), load_calibration(SHIPPED)
    new.provenance.settings["dataset"]["series"]["GDP"]["sources"][0]["series"] = "A2304418T"
    assert comparison.setting_changes(old, new).to_numpy().tolist() == [
        ["dataset.series.GDP.sources.1.series", "A2304402X", "A2304418T"]
    ]


@pytest.mark.slow
def test_diff_shows_what_was_changed(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(comparison, "COMPARED_PATHS", 1000)
    var, name = MODELS["var"], "GDP ~ intercept"
    value = var.parameters[name].value + 3 * var.parameters[name].standard_error
    moved = Estimate(value=value, error_understated=True)
    followers = [f.model_copy(update={"margin": f.margin + 0.01}) for f in var.followers]
    update = {
        "parameters": var.parameters | {name: moved},
        "followers": followers,
        "verdict": judge([], ["odd"]),
    }
    new = changed(tmp_path / "new.json", var=var.model_copy(update=update))
    quantiles = comparison.quantile_changes(load_calibration(SHIPPED), new)
    effect = (quantiles["new 5%"] - quantiles["old 5%"]).round(12)
    assert set(effect) == {0, 0.01}
    assert (
        list(quantiles["variable"][effect > 0]) == ["mortgage_rate"] * 2 + ["unemployment_rate"] * 2
    )
    assert command("diff", SHIPPED, tmp_path / "new.json") == 0
    out = capsys.readouterr().out
    assert all(
        text in out for text in ("Data: no change", "warn; odd", "+3.00*", "1 moved by over 2")
    )
    assert command("diff", SHIPPED, shutil.copy(SHIPPED, tmp_path)) == 0
    assert "the same calibration" in capsys.readouterr().out
