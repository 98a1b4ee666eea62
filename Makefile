PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-slow lint bench docs clean

demo: .venv/.installed
	$(BIN)/knockon demo

test: .venv/.installed-dev
	$(BIN)/pytest -q -n 2 -m "not slow"

test-slow: .venv/.installed-dev
	$(BIN)/pytest -q -n 2 -m slow

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.installed
	$(BIN)/python benchmarks/run.py $(ARGS)

docs: .venv/.installed
	$(BIN)/python docs/write_parameters.py

clean:
	rm -rf .venv knockon-demo

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@ .venv/.installed
