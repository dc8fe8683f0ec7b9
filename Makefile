PYTHON ?= python3
BIN := .venv/bin

PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --dist worksteal

.PHONY: demo test test-fast test-postgres slow lint pins

demo: .venv/installed
	$(BIN)/faultspan serve --demo

test: .venv/installed-dev
	$(PYTEST) $(ARGS)

test-fast: .venv/installed-dev
	$(PYTEST) -m "not (browser or process or slow)" $(ARGS)

# Run it on a quiet machine when test-fast has grown past 90 s.
slow: .venv/installed-dev
	$(PYTEST) -m "not (browser or process)" --list-slow

# Tests of real processes choose their own database, and a browser asks nothing new of one.
test-postgres: .venv/installed-dev
	$(BIN)/python -m tests.postgres env $(PYTEST) -m "database and not (browser or process)" $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	DJANGO_SETTINGS_MODULE=tests.settings $(BIN)/python manage.py makemigrations --check --dry-run

# Needs uv. Run it after changing the dependencies in pyproject.toml.
pins:
	uv pip compile --universal --python-version 3.11 --no-header --no-annotate \
		--extra production pyproject.toml -o requirements.txt
	uv pip compile --universal --python-version 3.11 --no-header --no-annotate \
		--all-extras -c requirements.txt pyproject.toml -o requirements-dev.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c requirements.txt -e .
	touch $@

.venv/installed-dev: requirements-dev.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -r requirements-dev.txt -e .
	touch $@
