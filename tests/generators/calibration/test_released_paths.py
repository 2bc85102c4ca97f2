"""A stored calibration and seed give the same paths, with every kind of input."""

import numpy as np
import pytest
from ruamel.yaml import YAML

from ausesg import get_economy_simulation, read_scenarios
from helpers import FORMAT_3, ROOT

STORED = ROOT / "tests/release_1_2_0"
REQUESTS = YAML(typ="safe").load(STORED / "requests.yaml")
USUAL = {"num_years": 12, "num_paths": 4, "frequency": "year", "seed": 12}
# By request, the variables whose released paths were wrong. test_cpi_link.py has timber's figures.
CORRECTED = {"asset_linked_to_cpi": ["timber"]}
# These brought too many recessions. test_stress_against_free_paths.py judges today's.
SOLVED_ANEW = ("mild_conditions", "severe_conditions")


def tolerance(request):
    """Of an index over itself, or of a rate. What is searched for can differ between machines."""
    if "conditions" in request or "swaptions" in request.get("market", {}):
        return 1e-6
    return 1e-8


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", REQUESTS)
def test_a_request_gives_the_paths_of_release_1_2_0(name, monkeypatch):
    monkeypatch.chdir(STORED)
    request, stored = REQUESTS[name], read_scenarios(f"{name}.parquet")
    again = get_economy_simulation(**USUAL | request, calibration=FORMAT_3 / "calibration.json")
    assert set(stored) <= set(again)
    assert again.inputs == stored.inputs
    allowed = tolerance(request)
    for variable, paths in stored.items():
        assert again[variable].index.equals(paths.index)
        if name in SOLVED_ANEW or variable in CORRECTED.get(name, ()):
            assert not np.allclose(again[variable], paths, allowed, allowed)
        else:
            np.testing.assert_allclose(again[variable], paths, allowed, allowed, err_msg=variable)
