PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip --quiet --disable-pip-version-check
NATIVE := backends/glmp_native
CPP := $(shell find $(NATIVE) -name '*.[ch]pp')
# An editable install sees edits and new modules, but must be told of a new package.
PACKAGES := $(shell find glmp glmp_core backends cli conformance -name __init__.py)
# With the same tools and the same folder each time, only the C++ that changed is compiled.
REUSING_THE_BUILD := --no-build-isolation --config-settings build-dir=.venv/build

.PHONY: demo test lint lint-python lint-cpp bench wheel

demo: .venv/installed
	$(BIN)/glmp solve examples/two_products.glmp

test: .venv/installed .venv/with-dev .venv/with-plot .venv/with-cluster
	$(BIN)/pytest -q -n 2 $(ARGS)

lint: lint-python lint-cpp

lint-python: .venv/installed .venv/with-dev .venv/with-plot
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

lint-cpp: .venv/with-dev
	$(BIN)/clang-format --dry-run --Werror $(CPP)
	$(BIN)/clang-tidy --quiet --warnings-as-errors='*' $(filter %.cpp,$(CPP)) -- -std=c++17 \
	  -I $(NATIVE)/src -DGLMP_X86 -DGLMP_KERNELS=PORTABLE_KERNELS -DGLMP_KERNELS_NAME='"portable"' \
	  -isystem "$$($(BIN)/python -m nanobind --include_dir)" \
	  -isystem "$$($(BIN)/python -c 'import sysconfig; print(sysconfig.get_path("include"))')"

bench: .venv/installed .venv/with-bench
	$(BIN)/python -m benchmarks.race $(ARGS)

wheel: .venv/installed
	$(PIP) wheel $(REUSING_THE_BUILD) --no-deps --wheel-dir dist .

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/build-tools: pyproject.toml | $(BIN)/python
	$(BIN)/python -c 'import sys, tomllib; \
	  print(*tomllib.load(sys.stdin.buffer)["build-system"]["requires"], sep="\n")' < $< > $@.txt
	$(PIP) install --requirement $@.txt cmake ninja
	@touch $@

.venv/installed: .venv/build-tools $(NATIVE)/CMakeLists.txt $(CPP) $(PACKAGES)
	$(PIP) install $(REUSING_THE_BUILD) --editable .
	@$(BIN)/python -c 'from glmp_native.extension import why_missing; \
	  why_missing() and print("The backend native is missing:", why_missing())'
	@touch $@

# glmp is there already, so pip adds only the packages of the extra.
.venv/with-%: pyproject.toml | .venv/installed
	$(PIP) install "glmp[$*]"
	@touch $@
