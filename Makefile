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

# The manual as a site: open site/index.html. A broken link or anchor fails the build.
docs: .venv/.installed-docs
	$(BIN)/python docs/write_parameters.py
	$(BIN)/mkdocs build

clean:
	rm -rf .venv knockon-demo site

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.installed-docs: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[docs]"
	touch $@ .venv/.installed

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@ .venv/.installed .venv/.installed-docs
