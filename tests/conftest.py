import os

import matplotlib
import pytest
from threadpoolctl import threadpool_limits

from ausesg.pipeline.data.alignment import Data
from helpers import LIGHT, ROOT, load, make_workspace, run_stages

matplotlib.use("agg")
# The tests already fill the cores, and idle BLAS threads spin.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
threadpool_limits(1)
# Deprecations are errors in the processes that the tests start, too.
os.environ["PYTHONPATH"] = os.pathsep.join(
    filter(None, [str(ROOT / "tests/support/strict"), os.environ.get("PYTHONPATH")])
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The sample takes seconds to make, so whatever needs it is slow."""
    for item in items:
        if "sample" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def sample(tmp_path_factory):
    """A workspace of the synthetic dataset, run as far as the panel."""
    return run_stages(
        make_workspace(tmp_path_factory.mktemp("sample"), params=LIGHT), until="panel"
    )


@pytest.fixture(scope="session")
def data(sample):
    return load(sample, Data)


@pytest.fixture(scope="session")
def panel(data):
    return data.panel
