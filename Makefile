# Each target sets up what it needs in $(VENV).
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: demo test sweep lint bench

demo: $(VENV)/.demo
	$(BIN)/mailsort demo

test: $(VENV)/.dev
	$(BIN)/pytest --numprocesses 3 --dist worksteal --quiet

# Every interruption point, long fuzzing, and the corpora in the folder that MAILSORT_CORPORA names.
sweep: $(VENV)/.dev
	$(BIN)/pytest --numprocesses 3 --dist worksteal --quiet -m sweep

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.dev
	@test -f "$(CORPUS)/index" || { echo "Usage: make bench CORPUS=a-folder-that-holds-a-TREC-index" >&2; exit 2; }
	$(BIN)/python -m bench.speed "$(CORPUS)/index"
	$(BIN)/python -m bench.agent "$(CORPUS)/index"
	$(BIN)/python -m bench.big_mailbox
	$(BIN)/python -m bench.tui_open
	$(BIN)/python -m bench.odd_mail

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "mailsort needs Python 3.11 or later; name one with PYTHON=")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[$*]'
	@touch $@
