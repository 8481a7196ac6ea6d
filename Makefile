PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint stubs docs pictures benchmark

demo: .venv/.installed
	$(BIN)/geo-biomass run sample_data/project.toml --out out

test: .venv/.installed-dev
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

stubs: .venv/.installed-dev
	$(BIN)/python -m tools.stubs

docs: .venv/.installed-dev
	$(BIN)/python -m tools.manual

pictures: .venv/.installed-dev
	$(BIN)/python -m tools.pictures

benchmark: .venv/.installed-dev
	$(BIN)/python -m benchmarks

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[dev,docs]"
	@touch $@ .venv/.installed
