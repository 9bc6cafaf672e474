PYTHON ?= python3
BIN := .venv/bin
INSTALLER := $(BIN)/python -m pip install --disable-pip-version-check
INSTALL := $(INSTALLER) --quiet --constraint constraints.txt
MICROPYTHON := .venv/conda/bin/micropython
JS_TOOLS := tools/javascript

# Without bytecode, each of the many processes that the tests start compiles all that it imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo firmware test lint lint-js

demo: .venv/installed
	@exec $(BIN)/homereach demo $(ARGS)

# One thread each, or NumPy's spare threads spin on the other worker's core.
test: .venv/installed-dev $(if $(shell command -v micromamba),$(MICROPYTHON))
	OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: .venv/installed-dev lint-js
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

lint-js: $(JS_TOOLS)/node_modules/installed
	$(JS_TOOLS)/node_modules/.bin/eslint --config $(JS_TOOLS)/eslint.config.js --max-warnings 0 .
	node $(JS_TOOLS)/check_types.js

firmware: .venv/installed-dev
	$(BIN)/python firmware/build.py build/firmware

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Homereach needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

$(MICROPYTHON): | $(BIN)/pip
	micromamba create --quiet --yes --prefix $(CURDIR)/.venv/conda --channel conda-forge micropython=1.29

$(JS_TOOLS)/node_modules/installed: $(JS_TOOLS)/package.json $(JS_TOOLS)/package-lock.json
	@command -v npm >/dev/null || { echo "Checking JavaScript needs npm, and Node 18.18 or later."; exit 1; }
	cd $(JS_TOOLS) && npm ci --include=dev --no-audit --no-fund
	@touch $@

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into .venv, which takes a few minutes the first time."
	$(INSTALL) --editable .
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --no-compile --editable '.[dev]'
	@touch $@ .venv/installed
