# Needs only python3 (3.11 or later) and make.
PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest -n 2 --dist loadfile

.PHONY: run serve test test-slow test-all test-faults-direct test-install lint manual setup peers benchmark clean

run: setup
	$(BIN)/fragilis run examples/northridge.toml --out out

serve: setup
	$(BIN)/fragilis serve

test: setup
	$(PYTEST) -m "not slow and not install" $(ARGS)

test-slow: setup
	$(PYTEST) -m "slow and not install" $(ARGS)

test-all: setup
	$(PYTEST) -m "not install" $(ARGS)

test-faults-direct: setup
	FRAGILIS_TEST_DIRECT=1 $(BIN)/pytest tests/service/test_faults.py $(ARGS)

test-install: setup
	$(BIN)/pytest -m install tests/test_install.py

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Fails on a broken link or anchor. The service builds its own copy when /manual is first opened.
manual: setup
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning docs out/manual

setup: .venv/installed
	$(BIN)/fragilis compile --quiet

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("Fragilis needs Python 3.11 or later" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev]'
	$(BIN)/python -m compileall -q services db worker api cli
	touch $@

# OpenSees, pelicun and pyfragility, for verification and benchmarks. OpenSees needs BLAS and LAPACK from the system.
peers: .venv-peers/installed

.venv-peers/installed: benchmarks/peers/requirements.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python -m pip install --quiet --disable-pip-version-check -r $<
	touch $@

benchmark: setup peers
	$(BIN)/python -m benchmarks.$(or $(NAME),speed.solver)

clean:
	rm -rf .venv .venv-peers out dist
