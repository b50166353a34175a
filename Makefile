# Each target sets up the environment that it needs; only Python 3.11+ is assumed.

PYTHON ?= python3
VENV ?= .venv
PYTEST_ARGS ?= -n 2
SPHINX_ARGS ?=

BIN := $(VENV)/bin
OLDEST := $(VENV)-oldest
INSTALL := -m pip install --quiet --disable-pip-version-check

.PHONY: help demo test docs lint format check-install test-oldest clean
.DELETE_ON_ERROR:

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-14s %s\n", $$1, $$2}' Makefile

demo: $(VENV)/.has-package ## Write a simulated patient's report into demo/
	$(BIN)/mne-langmap demo --out demo --overwrite

test: $(VENV)/.has-tools ## Run the tests
	$(BIN)/pytest $(PYTEST_ARGS)

docs: $(VENV)/.has-tools ## Build the site into docs/_build/html, warnings as errors
	$(BIN)/sphinx-build --quiet --fail-on-warning $(SPHINX_ARGS) docs docs/_build/html

lint: $(VENV)/.has-tools ## Check style, formatting and types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

format: $(VENV)/.has-tools ## Format the code
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

check-install: ## Run the demo from a wheel and from a git URL, outside the checkout
	PYTHON=$(PYTHON) bash .ci/check-install wheel git

test-oldest: $(OLDEST)/.has-tools ## Run the tests on the oldest supported releases
	$(OLDEST)/bin/pytest $(PYTEST_ARGS)

clean: ## Remove what the other targets wrote, except the environments
	rm -rf demo docs/_build docs/auto_tutorials docs/generated docs/sg_execution_times.rst

$(BIN)/pip $(OLDEST)/bin/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit(\
	"Python 3.11 or newer is needed. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(@:/bin/pip=)

$(VENV)/.has-package: pyproject.toml | $(BIN)/pip
	$(BIN)/python $(INSTALL) --editable .
	@touch $@

$(VENV)/.has-tools: pyproject.toml | $(BIN)/pip
	$(BIN)/python $(INSTALL) --editable '.[dev]'
	@touch $@ $(VENV)/.has-package

$(OLDEST)/.has-tools: pyproject.toml .ci/oldest.py | $(OLDEST)/bin/pip
	$(PYTHON) .ci/oldest.py > $(OLDEST)/constraints.txt
	$(OLDEST)/bin/python $(INSTALL) --constraint $(OLDEST)/constraints.txt --editable '.[test]'
	@touch $@
