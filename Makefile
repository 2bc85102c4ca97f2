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

# The calibration that ships in the package, and the README's figure:
# make calibration DATA=path/to/paper
calibration: .venv/installed
	@test -n "$$DATA" || { echo "Name the paper dataset's folder: make calibration DATA=path"; exit 1; }
	rm -rf build/paper
	$(RUN) ausesg init build/paper --dataset paper --data-dir "$$DATA"
	export $(RUN); cd build/paper && dvc repro
	cp build/paper/outputs/calibration.json build/paper/outputs/test_vectors.json pipeline/ausesg/calibration/
	cp build/paper/reports/figures/fan_anchored.png docs/
	rm -rf build/paper
