PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check --quiet

.PHONY: demo test lint lint-python lint-pages bench pins

demo: .venv/.runtime
	$(BIN)/pzsdiag demo $(ARGS)

# Many tests wait for a server or a browser, so three processes keep two cores busy.
# The code is compiled first because PYTHONDONTWRITEBYTECODE would make each started server do that again.
test: lint
	npm test --silent
	$(BIN)/python -m compileall -q -j 2 drivers server dashboards/pzsdiag_dashboards
	$(BIN)/python -m pytest -n 3 --dist loadfile --no-loadscope-reorder $(ARGS)

lint:
	@$(MAKE) --no-print-directory --jobs 2 --output-sync=line lint-python lint-pages

lint-python: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lint-pages: node_modules/.installed
	npm run --silent lint

bench: .venv/.dev system-packages
	$(BIN)/python -u -m bench $(ARGS)

# Pins the newest versions that pyproject.toml allows.
pins:
	scripts/export-pins $(PYTHON)

.PHONY: system-packages
system-packages:
	@scripts/install-test-packages

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.runtime: pyproject.toml requirements.txt | $(BIN)/python
	@echo "Installing pzsdiag into .venv"
	$(PIP) install -c requirements.txt -e .
	@touch $@

.venv/.dev: pyproject.toml requirements.txt | $(BIN)/python
	@echo "Installing pzsdiag and its test tools into .venv"
	$(PIP) install -c requirements.txt -e '.[dev]'
	@touch $@ .venv/.runtime

node_modules/.installed: package.json | system-packages
	npm install --no-package-lock --no-audit --no-fund --silent
	@touch $@
