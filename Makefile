# Each target builds the environment that it needs in .venv, with only Python and make installed.
# make PYTHON=python3.13 replaces an environment that another Python made.
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
TESTS := --quiet --numprocesses auto --maxprocesses 4 --dist worksteal -m "not slow"

.PHONY: figures test verify test-versions test-newest test-oldest lint docs pictures notebooks test-notebooks test-install bench clean always

figures: .venv/has-core
	$(BIN)/codiffusion figures

test: .venv/has-dev
	$(BIN)/pytest $(TESTS)

verify: .venv/has-dev
	$(BIN)/pytest --quiet --numprocesses auto --maxprocesses 4 --dist worksteal -m slow

# The tests on the newest and on the oldest Python and dependencies that pyproject.toml allows.
# uv takes that Python from this machine or fetches it. NEWEST and OLDEST may also be its path.
NEWEST := 3.14
OLDEST := 3.11
test-versions: test-newest test-oldest

test-newest: .venv/has-uv
	$(call test-with,$(NEWEST),highest)

test-oldest: .venv/has-uv
	$(call test-with,$(OLDEST),lowest-direct)

define test-with
$(BIN)/uv venv --quiet --clear --python "$(1)" build/$@
$(BIN)/uv pip install --quiet --python build/$@ --resolution $(2) --editable ".[cluster]"
$(BIN)/uv pip install --quiet --python build/$@ hypothesis ipywidgets pytest pytest-xdist
$(BIN)/uv pip list --quiet --python build/$@ | grep -E "^(numba|numpy|pandas|scipy|xarray) "
PATH="$(CURDIR)/build/$@/bin:$$PATH" pytest $(TESTS)
endef

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/has-docs
	$(BIN)/python docs/sphinx/assemble.py
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs/sphinx build/pages build/manual
	@echo "Open build/manual/index.html"

pictures: figures
	$(BIN)/python docs/sphinx/pictures.py

notebooks: .venv/has-notebooks
	$(BIN)/jupyter lab notebooks

test-notebooks: .venv/has-dev
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/pytest --quiet --nbmake --nbmake-timeout 120 --durations 4 notebooks

test-install: .venv/has-dev
	bash .ci/try-install

bench: .venv/has-bench
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/irregular.py $(NETWORK)
	$(BIN)/python benchmarks/shortcuts.py
	$(BIN)/python benchmarks/scale.py

clean:
	rm -rf .venv build figures

# An environment that works is kept, unless PYTHON is given and is another installation.
IDENTIFY := -c 'import os, sys; print(os.path.realpath(sys.base_prefix), sys.version)'
.venv/pyvenv.cfg: always
	@present=$$($(BIN)/python $(IDENTIFY) 2>/dev/null); \
	wanted=$(if $(PYTHON),$$($(PYTHON) $(IDENTIFY)) || exit,$$present); \
	if [ -z "$$present" ] || [ "$$present" != "$$wanted" ]; then \
		echo "Making .venv with $(or $(PYTHON),python3)"; \
		"$$($(or $(PYTHON),python3) -c 'import sys; print(sys._base_executable)')" -m venv --clear .venv; \
	fi

.venv/has-core: pyproject.toml constraints.txt .venv/pyvenv.cfg
	$(INSTALL) .
	touch $@

# It includes the manual's tools, so that make docs installs nothing while other targets run.
.venv/has-dev: pyproject.toml constraints.txt .venv/pyvenv.cfg
	$(INSTALL) ".[dev]"
	touch $@ .venv/has-docs

.venv/has-uv: constraints.txt .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --constraint constraints.txt uv
	touch $@

.venv/has-%: pyproject.toml constraints.txt .venv/pyvenv.cfg
	$(INSTALL) ".[$*]"
	touch $@
