PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
HEADERS := $(shell find core -name '*.pxd')
KERNELS := $(shell find core -name '*.pyx')
STUBBED := $(subst /,.,$(patsubst core/%.pyi,%,$(shell find core -name '*.pyi')))
# Only the scripts that ask for it, in their first line, are linted and type-checked.
CHECKED_SCRIPTS := $(shell grep -lx '// @ts-check' daemon/cutwatch/_map/static/*.js)
SCRIPT_TOOLS := $(VENV)/script-tools
PYTEST := $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

SANITIZED := build/sanitized
# Those that start a daemon or a command are left out, for speed.
SANITIZE_TESTS ?= tests/core tests/risk tests/routing tests/schemes \
	--ignore-glob "*_command*" --ignore-glob "*/test_live.py" --ignore-glob "*/test_watch.py"
NAUTOBOT := build/nautobot
LOWEST := build/lowest
# These lean hardest on other people's libraries.
LOWEST_TESTS ?= tests/release tests/config tests/sources/test_ports.py \
	tests/topology/test_neighbour_dialects.py tests/topology/test_workbooks.py \
	tests/mqtt tests/poller/test_snmpd.py tests/pull/test_netbox.py

.PHONY: help install demo test lint lint-scripts sanitize lowest explore soak lab nautobot bench wheel clean

help:  ## List these targets
	@sed -n 's/^\([a-z]*\):.*## /make \1	/p' Makefile | expand -t 16

install: $(VENV)/.cutwatch  ## Make the virtual environment and build cutwatch in it

demo: $(VENV)/.cutwatch  ## Watch simulated failures on a real backbone
	@$(BIN)/cutwatch demo $(ARGS)

test: $(VENV)/.cutwatch $(VENV)/.group-test  ## Run the tests
	$(PYTEST) $(ARGS)

lint: $(VENV)/.cutwatch $(VENV)/.group-lint lint-scripts  ## Check style, types and the direction of imports
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	@$(BIN)/python -m mypy.stubtest --concise --mypy-config-file pyproject.toml \
		--allowlist .ci/stubtest-allowlist.txt $(STUBBED)

lint-scripts: $(SCRIPT_TOOLS)/.installed  ## Check the style and types of the map's scripts; needs npm
	$(SCRIPT_TOOLS)/node_modules/.bin/biome ci --error-on-warnings --assist-enabled=false \
		--indent-style space --line-width 100 $(CHECKED_SCRIPTS)
	$(SCRIPT_TOOLS)/node_modules/.bin/tsc --noEmit --strict --allowJs --target esnext \
		--module esnext $(CHECKED_SCRIPTS)

# Python itself is not built with the sanitizer, so that must be loaded first, and leaks ignored.
sanitize: $(KERNELS:core/%.pyx=$(SANITIZED)/%.so) $(VENV)/.cutwatch $(VENV)/.group-test  ## Run the core's tests with bounds checks and AddressSanitizer
	find $(SANITIZED) -name '*.py' -delete
	cd core && find cutwatch_core -name '*.py' | xargs cp --parents -t ../$(SANITIZED)
	LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so.6)" \
	ASAN_OPTIONS=detect_leaks=0:malloc_context_size=2 PYTHONPATH=$(CURDIR)/$(SANITIZED) CI= \
		$(PYTEST) --capture=sys $(SANITIZE_TESTS) $(ARGS)

# schemathesis needs later versions of some of them, so it is left out.
lowest: $(LOWEST)/.installed $(VENV)/.cutwatch $(VENV)/.group-test  ## Test with the oldest dependencies allowed; LOWEST_TESTS=tests runs all
	PYTHONPATH=$(CURDIR)/$(LOWEST) $(PYTEST) -p no:schemathesis -p no:anyio \
		--ignore tests/end_to_end/test_openapi.py $(LOWEST_TESTS) $(ARGS)

explore: $(VENV)/.cutwatch $(VENV)/.group-test  ## Run the property tests for longer, with new seeds
	$(PYTEST) -m hypothesis --hypothesis-profile explore --timeout 0 tests $(ARGS)

soak: $(VENV)/.cutwatch $(VENV)/.group-test  ## Run 1,000 faults, half on each version of MQTT
	CI=true CUTWATCH_FAULTS=500 $(BIN)/pytest -n 2 tests/end_to_end/test_soak.py

lab: $(VENV)/.cutwatch $(VENV)/.group-test  ## Check the answers against a real network; needs root
	$(BIN)/python -m tests.lab $(ARGS)

bench: $(VENV)/.cutwatch $(VENV)/.group-bench  ## Measure speed and memory beside their peers
	$(BIN)/python -m tests.bench $(ARGS)

nautobot: $(NAUTOBOT)/.installed $(VENV)/.cutwatch $(VENV)/.group-test  ## Pull from a real Nautobot; needs PostgreSQL and Redis installed
	NAUTOBOT_SERVER=$(CURDIR)/$(NAUTOBOT)/bin/nautobot-server $(BIN)/pytest --slow tests/pull/test_nautobot.py

# It is built from the source archive, so nothing that was compiled in place gets in.
wheel: $(VENV)/.group-wheel  ## Build a manylinux wheel for this Python, in dist/
	rm -rf build/wheel dist
	$(BIN)/python -m build --quiet --outdir build/wheel
	PATH="$(abspath $(BIN)):$$PATH" auditwheel repair --strip --wheel-dir dist build/wheel/*.whl

clean:  ## Remove the virtual environment and all that was built
	rm -rf $(VENV) build dist
	find core \( -name '*.so' -o -name '*.c' \) -delete

$(VENV)/.pip:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --upgrade pip
	@touch $@

$(VENV)/.cutwatch: pyproject.toml setup.py $(KERNELS) $(HEADERS) | $(VENV)/.pip
	@echo "Compiling the kernels. This takes a minute or two."
	@PYTHONWARNINGS=ignore $(BIN)/pip install --quiet --editable '.[demo]'
	@touch $@

$(VENV)/.group-%: pyproject.toml | $(VENV)/.pip
	$(BIN)/pip install --quiet --group $*
	@touch $@

$(SCRIPT_TOOLS)/.installed: | $(VENV)/.pip
	npm install --silent --no-package-lock --no-audit --no-fund --prefix $(SCRIPT_TOOLS) \
		@biomejs/biome@2.6.11 typescript@5.9.3
	@touch $@

$(SANITIZED)/%.so: core/%.pyx $(HEADERS) | $(VENV)/.group-sanitize
	@mkdir -p $(@D)
	@$(BIN)/cython -I core -X boundscheck=True -o $(@:.so=.c) $<
	@$(CC) -shared -fPIC -fwrapv -O1 -g1 -fsanitize=address -o $@ $(@:.so=.c) \
		-I "$$($(BIN)/python -c 'import sysconfig; print(sysconfig.get_path("include"))')"

$(LOWEST)/.installed: pyproject.toml | $(VENV)/.group-lowest
	rm -rf $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(BIN)/python --target $(LOWEST) --only-binary :all: \
		--resolution lowest-direct --requirements pyproject.toml
	@touch $@

$(NAUTOBOT)/.installed:
	$(PYTHON) -m venv $(NAUTOBOT)
	$(NAUTOBOT)/bin/pip install --quiet 'nautobot>=3.3,<3.4'
	@touch $@

# Make would otherwise delete a stamp that only a pattern rule asks for.
.PRECIOUS: $(VENV)/.group-%
