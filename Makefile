PYTHON ?= python3
# Relative, so that the checkout's path may hold spaces.
RUN := PATH="$$PWD/.venv/bin:$$PATH"
# The pinned versions have no wheels for Intel Macs or Python 3.15: there, pip chooses versions.
UNPINNED := import platform as p, sys; print(sys.version_info >= (3, 15) or p.mac_ver()[2] == "x86_64")
PINS ?= $(if $(filter True,$(shell $(PYTHON) -c '$(UNPINNED)')),,--constraint constraints.txt)
TESTS ?= tests

.PHONY: all test test-quick test-lowest bench schema calibration results

all: .venv/installed
	test -e .git || $(RUN) dvc config --local core.no_scm true
	$(RUN) dvc repro

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(RUN) python -m pip install --quiet --prefer-binary $(PINS) --editable ".[dev]"
	touch $@

test: .venv/installed
	$(RUN) ruff check
	$(RUN) ruff format --check
	$(RUN) mypy
	$(RUN) lint-imports --no-cache
	$(RUN) PYTHONDONTWRITEBYTECODE= pytest --numprocesses 2 --dist loadgroup

test-quick: .venv/installed
	$(RUN) PYTHONDONTWRITEBYTECODE= pytest --numprocesses 2 --dist loadgroup -m "not slow"

# The tests, with each dependency at its lower bound. PYTHON must be 3.11 or 3.12 for their wheels.
test-lowest:
	$(PYTHON) -m venv --clear build/lowest
	grep -oE '[A-Za-z.-]+(\[[a-z]+\])?>=[0-9.]+' pyproject.toml \
		| sed 's/\[.*\]//; s/>=/==/' > build/lowest/bounds.txt
	build/lowest/bin/python -m pip install --quiet --constraint build/lowest/bounds.txt --editable ".[dev]"
	build/lowest/bin/python -m pytest $(TESTS)

bench: .venv/installed
	$(RUN) python benchmarks/run.py

schema: .venv/installed
	$(RUN) python tools/schema.py

# The two calibrations that ship in the package, and the manual's figures. DATA holds the folders
# paper/ and current/; PAPER and OPEN name each by itself.
calibration: .venv/installed
	@test -n "$$DATA$$PAPER" || { echo "Name the data: make calibration DATA=path"; exit 1; }
	$(RUN) python tools/ship.py "$${PAPER:-$$DATA/paper}" "$${OPEN:-$$DATA/current}"
	$(RUN) PYTHONPATH=tests/support python tests/manual/test_examples.py
	$(RUN) PYTHONPATH=tests/support python tests/manual/test_pricing_examples.py
	$(RUN) python tools/figures.py

# The scores that the manual quotes, from a whole run on each of DATA's current/, paper/ and abroad/.
results: .venv/installed
	@test -n "$$DATA" || { echo "Name the data: make results DATA=path"; exit 1; }
	$(RUN) python tools/results.py "$$DATA"
