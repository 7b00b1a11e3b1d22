# Needs only Python 3.11 or later and make. Everything is installed into .venv.
PYTHON ?= python3
BIN := .venv/bin
# Without a PATH, Python and the C compiler cannot find their own files.
export PATH ?= /usr/local/bin:/usr/bin:/bin

.PHONY: demo test test-slow lint bench

demo: .venv/.base
	@$(BIN)/python -X utf8 examples/demo.py

test: .venv/.test
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

test-slow: .venv/.test
	$(BIN)/pytest -q -m slow -n auto --maxprocesses 2 --dist worksteal

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# make bench PEERS="--firefly PATH --ratracer PATH --files FOLDER --file PATH"
bench: .venv/.bench
	$(BIN)/python -m benchmarks $(PEERS)

.venv/.base: pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e .
	touch $@

.venv/.%: .venv/.base
	$(BIN)/pip install -q -e ".[$*]"
	touch $@
