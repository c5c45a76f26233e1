PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
KERNELS := $(shell find core -name '*.pyx' -o -name '*.pxd')

.PHONY: help install demo test lint soak lab bench clean

help:  ## List these targets
	@sed -n 's/^\([a-z]*\):.*## /make \1	/p' Makefile | expand -t 14

install: $(VENV)/.cutwatch  ## Make the virtual environment and build cutwatch in it

demo: $(VENV)/.cutwatch  ## Watch simulated failures on a real backbone
	@$(BIN)/cutwatch demo $(ARGS)

test: $(VENV)/.cutwatch $(VENV)/.group-test  ## Run the tests
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: $(VENV)/.cutwatch $(VENV)/.group-lint  ## Check style, types and the direction of imports
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

soak: $(VENV)/.cutwatch $(VENV)/.group-test  ## Run 1,000 faults, half on each version of MQTT
	CI=true CUTWATCH_FAULTS=500 $(BIN)/pytest -n 2 -rP --show-capture=no tests/end_to_end/test_soak.py

lab: $(VENV)/.cutwatch $(VENV)/.group-test  ## Check the answers against a real network; needs root
	$(BIN)/python -m tests.lab $(ARGS)

bench: $(VENV)/.cutwatch $(VENV)/.group-bench  ## Measure speed and memory beside their peers
	$(BIN)/python -m tests.bench $(ARGS)

clean:  ## Remove the virtual environment and all that was built
	rm -rf $(VENV) build dist
	find core \( -name '*.so' -o -name '*.c' \) -delete

$(VENV)/.pip:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --upgrade pip
	@touch $@

$(VENV)/.cutwatch: pyproject.toml $(KERNELS) | $(VENV)/.pip
	@echo "Compiling the kernels. This takes a minute or two."
	@PYTHONWARNINGS=ignore $(BIN)/pip install --quiet --editable '.[demo]'
	@touch $@

$(VENV)/.group-%: pyproject.toml | $(VENV)/.pip
	$(BIN)/pip install --quiet --group $*
	@touch $@
