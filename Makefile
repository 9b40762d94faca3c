# Short names for set-up and the CMake presets. Plain cmake works without this file.
#
#   make paper         the paper's energy experiment, written to out/paper
#   make test          build and run the tests
#   make bench         the benchmarks and the rivals, written to out/bench
#   make bench-check   only see that they run and agree
#   make lint          clang-format, clang-tidy, ruff and mypy
#
# BUILD is the build directory; CMAKE_FLAGS are passed on when configuring, and BENCH_FLAGS to
# bench/run_targets.py.

BUILD ?= build
CMAKE_FLAGS ?=
BENCH_FLAGS ?=
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)

# Only a default: a directory that plain cmake has configured keeps its generator.
export CMAKE_GENERATOR ?= Ninja

SOURCES = $(shell find include kernels apps tests bench -name '*.cpp' -o -name '*.hpp')
PYTHON_SOURCES = bench

# Clang's analyser looks into the sources of a batch only if the batch's path has this word.
LINT = $(BUILD)/lint-UnifiedSource
VENV = $(BUILD)/venv
REQUIREMENTS = bench/requirements.txt scripts/lint-requirements.txt
# pystencils would keep the kernels that it compiles in the home directory.
BENCH_PYTHON = XDG_CACHE_HOME=$(abspath $(BUILD))/cache $(VENV)/bin/python

.PHONY: build paper test bench bench-build bench-check lint format clean
# The targets share one build directory and one package manager.
.NOTPARALLEL:

build:
	@scripts/install-packages build
	cmake --preset release -B $(BUILD) $(CMAKE_FLAGS)
	cmake --build $(BUILD) --parallel $(JOBS)

paper:
	@scripts/install-packages build plot
	cmake --preset release -B $(BUILD) $(CMAKE_FLAGS)
	cmake --build $(BUILD) --parallel $(JOBS)
	$(BUILD)/afsbp paper --out out/paper

test:
	@scripts/install-packages build plot test
	cmake --preset test -B $(BUILD) $(CMAKE_FLAGS)
	cmake --build $(BUILD) --parallel $(JOBS)
	ctest --test-dir $(BUILD) --parallel $(JOBS) --output-on-failure --no-tests=error

$(VENV)/installed: $(REQUIREMENTS)
	@scripts/install-packages python
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet $(addprefix --requirement ,$(REQUIREMENTS))
	@touch $@

bench-build: $(VENV)/installed
	@scripts/install-packages build bench
	cmake --preset bench -B $(BUILD) $(CMAKE_FLAGS)
	cmake --build $(BUILD) --parallel $(JOBS) --target afsbp_sweep afsbp_bridge

bench: bench-build
	@mkdir -p out/bench
	$(BUILD)/afsbp_sweep --benchmark_min_time=0.03 --benchmark_out=out/bench/sweep.json
	$(BENCH_PYTHON) bench/run_targets.py --build $(BUILD) --out out/bench $(BENCH_FLAGS)
	$(BENCH_PYTHON) bench/plot.py out/bench

bench-check: bench-build
	@mkdir -p $(BUILD)/bench-check
	$(BUILD)/afsbp_sweep --benchmark_min_time=0.001 --benchmark_filter='^fma|cells:2\^(4|12)/' \
	    --benchmark_out=$(BUILD)/bench-check/sweep.json >/dev/null
	$(BENCH_PYTHON) bench/run_targets.py --build $(BUILD) --out $(BUILD)/bench-check --check
	$(BENCH_PYTHON) bench/plot.py $(BUILD)/bench-check

lint: $(VENV)/installed
	@scripts/install-packages build test bench lint
	$(VENV)/bin/ruff format --check $(PYTHON_SOURCES)
	$(VENV)/bin/ruff check $(PYTHON_SOURCES)
	$(VENV)/bin/mypy $(PYTHON_SOURCES)
	@clang-format --dry-run --Werror $(SOURCES)
	cmake --preset lint -B $(LINT) $(CMAKE_FLAGS)
	run-clang-tidy -p $(LINT) -j $(JOBS) -quiet

format: $(VENV)/installed
	@$(VENV)/bin/ruff format --quiet $(PYTHON_SOURCES)
	@clang-format -i $(SOURCES)

clean:
	rm -rf $(BUILD)
