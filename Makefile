PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALLED = $(VENV)/.installed
OUT := outputs/quickstart-$(shell date +%Y%m%d-%H%M%S)
PYTEST = $(BIN)/python -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

.PHONY: install quickstart test test-slow lint docs results

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --no-compile --constraint constraints.txt --editable '.[dev]'
	@# On all cores, unlike pip. Some libraries hold files that are not meant to compile.
	@$(BIN)/python -m compileall -qq -j 0 -x /tests/ $(VENV)/lib platform || true
	touch $@

quickstart: install
	$(BIN)/colonnade train experiment=quickstart out=$(OUT)/train
	$(BIN)/colonnade evaluate data=csp_normal count=100 'methods=[greedy_m,random_m,diverse_m,ppo]' \
		selector.policy=$(OUT)/train/policy out=$(OUT)/evaluate
	$(BIN)/colonnade train experiment=quickstart_duals out=$(OUT)/train_duals
	$(BIN)/colonnade evaluate problem=vrptw problem.relaxation=ng data=vrptw_loose 'methods=[tuned,duals]' \
		stabilizer.policy=$(OUT)/train_duals/policy workers=0 out=$(OUT)/evaluate_duals
	@echo "To browse the runs in MLflow: $(BIN)/colonnade ui"

test: install
	$(PYTEST) -m 'not slow' $(ARGS)

test-slow: install
	$(PYTEST) -m slow $(ARGS)

results: install
	$(BIN)/python -m benchmarks.results $(ARGS)

docs: install
	$(BIN)/python -m mkdocs build

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
