PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs generate bench

.venv/runs: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --editable .
	touch $@

.venv/develops: .venv/runs
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	-$(BIN)/python -m compileall -qq -j 0 .venv/lib
	touch $@

demo: .venv/runs
	$(BIN)/rtgis map demo-germany --country DE --out out/demo --overwrite

test: .venv/develops
	$(BIN)/python -m pytest -n 2

lint: .venv/develops
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports
	$(BIN)/python scripts/check_docstrings.py

docs: .venv/develops
	$(BIN)/python -m sphinx --fail-on-warning --fresh-env --quiet --conf-dir docs/site --doctree-dir out/doctrees . out/site

# The files that follow from the settings and from the vocabulary.
generate: .venv/develops
	$(BIN)/python scripts/build_keywords.py
	$(BIN)/python scripts/build_command_reference.py
	$(BIN)/python scripts/build_label_reference.py

# The peers live in an environment of their own, so that they never become dependencies.
.venv-bench/installed: pyproject.toml
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/python -m pip install --quiet --editable . pytest h5py toml decorator psutil openseespy==3.7.1.2
	.venv-bench/bin/python -m pip install --quiet --no-deps openquake-engine==3.26.2
	touch $@

bench: .venv-bench/installed
	.venv-bench/bin/python -m benchmarks $(ONLY)
