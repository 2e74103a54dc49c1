PYTHON ?= python3
BIN := .venv/bin
PACKAGES := toplevel common instances formulation pages heuristics planning compare cli
QUICK_TESTS := tests/common tests/instances tests/formulation/simulation tests/compare/scoring tests/test_layers.py \
	tests/formulation/search/test_solve.py::test_the_whole_front_is_the_known_one

.PHONY: demo test test-quick coverage lint docs test-wheel test-oldest

demo: .venv/.product
	rm -rf results/demo
	$(BIN)/shipfront solve liner-demo --out results/demo/front --report results/demo/front.html
	$(BIN)/shipfront compare liner-demo --reference results/demo/front/front.json \
		--algorithm mogwo --algorithm nsga2 --runs 8 --generations 300 --out results/demo

# The searches compile while the first tests run. Bytecode saves each of the tests' many processes a tenth of a second.
test: .venv/.dev
	$(BIN)/python -m compileall -q $(PACKAGES)
	PYTHONPATH=tests/support $(BIN)/python -c "import both_searches; both_searches.compile_once()" &
	$(BIN)/pytest -n 2 -q --dist worksteal

test-quick: .venv/.dev
	$(BIN)/pytest -n 2 -q $(QUICK_TESTS)

coverage: .venv/.dev
	$(BIN)/pytest -n 2 -q --cov --cov-report=term --cov-report=html:build/coverage

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright

docs: .venv/.docs
	$(BIN)/mkdocs build --strict

test-wheel:
	PYTHON=$(PYTHON) bash .ci/wheel

test-oldest:
	PYTHON=$(PYTHON) bash .ci/oldest

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/.product

.venv/.docs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[docs]"
	touch $@ .venv/.product
