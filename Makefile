PYTHON ?= python3
# Relative, so that the checkout's path may hold spaces.
RUN := PATH="$$PWD/.venv/bin:$$PATH"

.PHONY: all test bench schema calibration

all: .venv/installed
	test -e .git || $(RUN) dvc config --local core.no_scm true
	$(RUN) dvc repro

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(RUN) python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@

test: .venv/installed
	$(RUN) ruff check
	$(RUN) ruff format --check
	$(RUN) mypy
	$(RUN) lint-imports --no-cache
	$(RUN) pytest --numprocesses 2 --dist loadgroup

bench: .venv/installed
	$(RUN) python benchmarks/run.py

schema: .venv/installed
	$(RUN) python tools/schema.py

# The two calibrations that ship in the package, and the manual's figures. DATA holds the folders
# paper/ and current/; PAPER and OPEN name each by itself.
calibration: .venv/installed
	@test -n "$$DATA$$PAPER" || { echo "Name the data: make calibration DATA=path"; exit 1; }
	$(RUN) python tools/ship.py "$${PAPER:-$$DATA/paper}" "$${OPEN:-$$DATA/current}"
	export $(RUN); cd docs/figures && for script in ../../examples/*.py; do python $$script || exit; done
