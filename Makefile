PYTHON ?= python3
BIN := .venv/bin
PARTS := app db docs problem reports solver verify
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check \
	--constraint constraints.txt --config-settings editable_mode=strict --editable

# Without cached bytecode, every worker process would compile the package again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install dev validate prove kernels test lint clean FORCE

install: .venv/installed

dev: .venv/installed-dev

# The variants are solved first, since a shipped proof would spare their runs. The last command
# reports any plan and bound of ours that contradict each other, in every class.
validate: install
	$(BIN)/irpbench experiment --case unequal,transshipment,quantity,driver,order-up-to --proofs --jobs 2
	$(BIN)/irpbench run 'H3low-?n10' --policy ou --proofs --jobs 2
	$(BIN)/irpbench import shipped --variants --proofs
	$(BIN)/irpbench validate --shipped --jobs 2

prove: install
	$(BIN)/irpbench prove --jobs 2

kernels: dev
	$(BIN)/python -c 'from irpbench.solver import warm_up; warm_up()'

test: kernels
	$(BIN)/pytest --numprocesses 2

lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p irpbench -m challenge -m closing -m standing
	$(BIN)/lint-imports

clean:
	rm -rf .venv build dist irpbench.egg-info

$(BIN)/python:
	$(PYTHON) -m venv .venv

# The strict editable install links file by file, so it is repeated when the list of files changes.
.venv/files: FORCE | $(BIN)/python
	@find $(PARTS) -type f -not -path '*/__pycache__/*' | sort > $@.new
	@cmp -s $@.new $@ && rm $@.new || mv $@.new $@

.venv/installed: pyproject.toml constraints.txt .venv/files
	$(INSTALL) .
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt .venv/files
	$(INSTALL) '.[cluster,dev]'
	@touch $@ .venv/installed
