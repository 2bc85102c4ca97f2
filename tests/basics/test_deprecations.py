"""What a library will stop allowing is an error in the tests, if it is our code that does it."""

import subprocess
import sys

import pytest

CATEGORIES = ["DeprecationWarning", "PendingDeprecationWarning", "FutureWarning"]


def warning_from(module, category):
    """Code that is warned as numpy warns: at the line that called it."""
    call = f"import warnings; warnings.warn('going', {category})"
    return f"exec({call!r}, {{'__name__': {module!r}}})"


@pytest.mark.parametrize("category", CATEGORIES)
def test_in_the_tests_own_process(category):
    with pytest.raises(Warning, match="going"):
        exec(warning_from("ausesg.generators.scenarios.scenario_set", category))


@pytest.mark.parametrize("category", CATEGORIES)
@pytest.mark.parametrize(("module", "code"), [("ausesg.cli", 1), ("__main__", 1), ("library", 0)])
def test_in_a_process_that_a_test_starts(category, module, code):
    program = [sys.executable, "-c", warning_from(module, category)]
    assert subprocess.run(program, capture_output=True).returncode == code
