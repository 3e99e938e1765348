PYTHON ?= python3
BIN := .venv/bin
CATALOGUE := bankquality/locale/uk/LC_MESSAGES/django

.PHONY: install demo bundle test test-postgresql check lint messages pins release

install: .venv/installed

.venv/installed: pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "bankquality needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	@touch $@

.venv/installed-dev: .venv/installed requirements-dev.txt
	$(BIN)/pip install --quiet --requirement requirements-dev.txt
	@touch $@

demo: .venv/installed
	@$(BIN)/bankquality demo $(if $(PORT),--port $(PORT))

# All that a closed network needs, into dist/. For another machine: make bundle PLATFORM=windows PYTHON_VERSION=3.12
PLATFORM = this
PYTHON_VERSION =
bundle: .venv/installed
	$(BIN)/python tools/bundle.py --platform $(PLATFORM) $(if $(PYTHON_VERSION),--python $(PYTHON_VERSION))

# Twice as many workers as cores, since the tests of real processes mostly wait.
WORKERS ?= $(shell $(PYTHON) -c 'import os; print(min(8, 2 * os.cpu_count()))')
FAST := not processes and not browser and not fuzzing

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses $(WORKERS) $(ARGS)

# Those whose outcome can depend on the database, again on the PostgreSQL of TEST_DATABASE_URL.
test-postgresql: export TEST_DATABASE_URL ?= postgres://postgres@127.0.0.1/postgres
test-postgresql: .venv/installed-dev
	$(BIN)/pytest --numprocesses auto -m "database and $(FAST)" $(ARGS)

check: lint
	$(BIN)/pytest --numprocesses auto --quiet -m "$(FAST) and not database and not slow" $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	BANKQUALITY_HOME=.venv/home $(BIN)/bankquality makemigrations --check --dry-run

# Collect new sentences into the Ukrainian catalogue and compile it. Needs GNU gettext.
messages: export BANKQUALITY_HOME = .venv/home
messages: .venv/installed
	$(BIN)/python -m bankquality makemessages --locale uk
	msgfmt --check-format --output-file $(CATALOGUE).mo $(CATALOGUE).po

# Freeze a released commit's data and interfaces into tests/releases.
release: .venv/installed-dev
	$(BIN)/python -m tests.releases.freeze $(COMMIT)

# Pin the ranges of pyproject.toml anew. Needs uv.
COMPILE := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml
pins:
	$(COMPILE) --output-file requirements.txt
	$(COMPILE) --extra dev --constraint requirements.txt --output-file requirements-dev.txt
