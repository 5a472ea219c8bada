# Each target sets up what it needs in $(VENV).
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
PYTEST = $(BIN)/pytest --numprocesses 3 --dist worksteal --quiet

.PHONY: demo quick test sweep lint bench soak corpus windows lowest

demo: $(VENV)/.demo
	$(BIN)/mailsort demo

# For the edit loop: no server, no other process, and nothing slow.
quick: $(VENV)/.dev
	$(PYTEST) -p tests.support.quick

test: $(VENV)/.dev
	$(PYTEST) -rfEs

# Every interruption point, long fuzzing, and the corpora in the folder that MAILSORT_CORPORA names.
sweep: $(VENV)/.dev
	$(PYTEST) -rfEs -m sweep

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The demo and the agent's main scenarios on a Windows Python under Wine. See docs/development/contributing.md.
windows: $(BIN)/uv
	UV=$(BIN)/uv tests/windows/wine.sh

# The demo and the quick tests at the lowest versions that pyproject.toml allows. TESTS= runs them all.
LOWEST ?= .venv-lowest
TESTS ?= -p tests.support.quick
lowest: $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip compile --quiet --resolution lowest-direct --python $(LOWEST) pyproject.toml >$(LOWEST)/pins.txt
	$(BIN)/uv pip install --quiet --python $(LOWEST) --constraint $(LOWEST)/pins.txt --editable . \
		hypothesis pytest pytest-asyncio pytest-textual-snapshot pytest-xdist trustme
	$(LOWEST)/bin/mailsort demo </dev/null >/dev/null
	$(LOWEST)/bin/pytest --quiet $(TESTS)

bench: corpus $(VENV)/.dev
	$(BIN)/python -m bench "$(CORPUS)/index"

soak: corpus $(VENV)/.dev
	$(BIN)/python -m bench.soak "$(CORPUS)/index"

corpus:
	@test -f "$(CORPUS)/index" || { echo "Add CORPUS=a-folder-that-holds-a-TREC-index" >&2; exit 2; }

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "mailsort needs Python 3.11 or later; name one with PYTHON=")'
	$(PYTHON) -m venv $(VENV)

$(BIN)/uv: | $(BIN)/python
	$(INSTALL) uv

$(VENV)/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[$*]'
	@touch $@
