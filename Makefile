# Short names for set-up and the CMake presets. Plain cmake works without this file.
#
#   make paper         the paper's energy experiment, written to out/paper
#   make test          build and run the tests
#   make dev           the same for this CPU's widest instruction set alone, in build/dev
#   make test-all      those that need more: packages, Python, frameworks, MPI, sanitizers
#   make release-check guards against rare breaks: other toolchains and CPUs, git URLs, the rivals
#   make test-newest   paper and test with the newest compiler and libraries; needs micromamba
#   make package       a .deb and a .tar.gz, in build/packages
#   make wheel         the Python package, in build/dist
#   make docs          the API reference, in build/docs
#   make bench         the benchmarks and the rivals, written to out/bench
#   make bench-rows    only the rows whose names match ROWS, as in make bench-rows ROWS=energy
#   make bench-check   only see that they run and agree
#   make lint          clang-format, clang-tidy, ruff and mypy
#
# BUILD is the build directory; CMAKE_FLAGS are passed on when configuring, and BENCH_FLAGS to
# bench/run_targets.py. TESTS is a regular expression for the tests that make dev runs.

BUILD ?= build
CMAKE_FLAGS ?=
BENCH_FLAGS ?=
ROWS ?= .
TESTS ?= .
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)

# Only a default: a directory that plain cmake has configured keeps its generator.
export CMAKE_GENERATOR ?= Ninja

SOURCES = $(filter-out tests/fixtures/%, \
    $(shell find include kernels apps python tests bench -name '*.[ch]pp' -o -name '*.[ch]'))
PYTHON_SOURCES = python/afsbp apps bench
WHEEL_SOURCES = pyproject.toml CMakeLists.txt \
    $(shell find cmake include kernels python -type f -not -name '*.py[ci]')

# With the flags, the xsimd and the relative paths of make test, ccache has the library's objects.
WHEEL_SETTINGS = -Cbuild-dir=build $(CMAKE_FLAGS:-D%=-Ccmake.define.%) \
    $(if $(wildcard /usr/include/xsimd),-Ccmake.define.AFSBP_XSIMD_INCLUDE_DIR=/usr/include)

# Clang's analyser looks into the sources of a batch only if the batch's path has this word.
LINT = $(BUILD)/lint-UnifiedSource
RELEASE_COMMIT_0.1.0 = 444e22e
RELEASE_COMMIT_0.2.0 = 38f5f2f
JULIA = $(abspath $(BUILD))/julia/bin/julia
VENV = $(abspath $(BUILD))/venv
PYTEST = AFSBP_BUILD=$(BUILD) $(VENV)/bin/pytest tests/system --verbose --durations=10
# pystencils would keep the kernels that it compiles in the home directory.
BENCH_PYTHON = XDG_CACHE_HOME=$(abspath $(BUILD))/cache $(VENV)/bin/python

# Julia needs the shared library, which has the same objects as the static one.
define bench_julia
if [ -x $(JULIA) ]; then \
    cmake --preset package -B $(BUILD) $(CMAKE_FLAGS) && cmake --build $(BUILD) --target afsbp && \
    AFSBP_LIBRARY=$(abspath $(BUILD))/kernels/libafsbp.so JULIA_LOAD_PATH=julia:@stdlib \
    JULIA_DEPOT_PATH=$(abspath $(BUILD))/cache/julia: OMP_NUM_THREADS=1 $(JULIA) bench/julia.jl $(1); \
fi
endef

define build_preset
cmake --preset $(1) -B $(BUILD) $(CMAKE_FLAGS)
cmake --build $(BUILD) --parallel $(JOBS)
endef

.PHONY: build paper test dev test-all system-build tools release-check test-newest package wheel docs \
    bench bench-build bench-releases bench-rows bench-check lint lint-python lint-cpp format clean
# The targets share one build directory and one package manager.
.NOTPARALLEL:

build:
	@scripts/install-packages build
	$(call build_preset,release)

paper:
	@scripts/install-packages build plot
	$(call build_preset,release)
	$(BUILD)/afsbp paper --out out/paper

test:
	@scripts/install-packages build plot test
	$(call build_preset,test)
	ctest --test-dir $(BUILD) --parallel $(JOBS) --output-on-failure --no-tests=error

dev:
	@scripts/install-packages build plot test
	cmake --preset dev -B $(BUILD)/dev $(CMAKE_FLAGS)
	cmake --build $(BUILD)/dev --parallel $(JOBS)
	ctest --test-dir $(BUILD)/dev --parallel $(JOBS) --output-on-failure --no-tests=error \
	    --tests-regex '$(TESTS)'

# All that test-all and lint download, so that a script can fetch it while something else builds.
tools: $(VENV)/has-tests $(VENV)/has-lint $(JULIA)

system-build: $(VENV)/has-tests $(JULIA) wheel
	@scripts/install-packages build plot test mpi frameworks machines system
	$(MAKE) package
	$(call build_preset,test-all)

test-all: system-build
	$(PYTEST) -m 'alone and not release'
	$(PYTEST) -m 'not alone and not release' --numprocesses 2 --dist worksteal

release-check: system-build
	@scripts/install-packages cross
	$(PYTEST) -m release --numprocesses 2 --dist worksteal
	$(MAKE) bench-check test-newest

test-newest:
	@scripts/test-newest $(abspath $(BUILD))/newest $(CMAKE_FLAGS)

package:
	@scripts/install-packages build package
	$(call build_preset,package)
	cpack --config $(BUILD)/CPackConfig.cmake -B $(BUILD)/packages

docs:
	@scripts/install-packages docs
	@mkdir -p $(BUILD)
	AFSBP_DOCS=$(BUILD)/docs doxygen docs/Doxyfile
	@echo "The reference starts at $(BUILD)/docs/index.html"

# Debian has no Julia. Without micromamba, the tests and the benchmarks leave it out.
$(JULIA):
	if command -v micromamba >/dev/null; then \
	    micromamba create --quiet --yes --prefix $(abspath $(BUILD))/julia --override-channels \
	        --channel conda-forge julia; \
	fi

$(VENV)/pyvenv.cfg:
	@scripts/install-packages python
	python3 -m venv $(VENV)

$(VENV)/has-tests: tests/requirements.txt
$(VENV)/has-bench: bench/requirements.txt
$(VENV)/has-lint: scripts/lint-requirements.txt
$(VENV)/has-tests $(VENV)/has-bench $(VENV)/has-lint: | $(VENV)/pyvenv.cfg
	$(VENV)/bin/pip install --quiet --requirement $^
	@touch $@

# The benchmarks import the package, and mypy reads its generated stub.
wheel: $(VENV)/has-wheel
$(VENV)/has-wheel: $(WHEEL_SOURCES) | $(VENV)/has-tests
	@scripts/install-packages build
	rm -rf $(BUILD)/dist
	$(VENV)/bin/python -m build --outdir $(BUILD)/dist $(WHEEL_SETTINGS)
	$(VENV)/bin/pip uninstall --quiet --quiet --yes afsbp
	$(VENV)/bin/pip install --quiet $(BUILD)/dist/*.whl
	cp $(VENV)/lib/python*/site-packages/afsbp/_core.pyi python/afsbp/
	@touch $@

bench-build: $(VENV)/has-bench $(JULIA) wheel
	@scripts/install-packages build bench mpi
	$(call build_preset,bench)

# The benchmarks time today's code against these. Without the history, they leave those rows out.
bench-releases: $(BUILD)/release-0.1.0/build/libafsbp_bridge.so $(BUILD)/release-0.2.0/build/libafsbp_bridge.so
$(BUILD)/release-%/build/libafsbp_bridge.so:
	@scripts/install-packages build bench release
	if git cat-file -e $(RELEASE_COMMIT_$*) 2>/dev/null; then \
	    mkdir -p $(@D) && git archive $(RELEASE_COMMIT_$*) | tar -x -C $(dir $(@D)) && \
	    cmake -S $(dir $(@D)) --preset bench -DAFSBP_BUILD_MPI=OFF -DAFSBP_BUILD_CLI=OFF && \
	    cmake --build $(@D) --parallel $(JOBS) --target afsbp_bridge; \
	fi

bench: bench-build bench-releases
	$(BENCH_PYTHON) bench/run_targets.py --build $(BUILD) --out out/bench $(BENCH_FLAGS)
	$(BUILD)/afsbp_sweep --benchmark_min_time=0.005 --benchmark_repetitions=5 \
	    --benchmark_enable_random_interleaving --benchmark_out=out/bench/sweep.json >/dev/null
	$(BENCH_PYTHON) bench/plot.py out/bench
	$(BENCH_PYTHON) bench/run_ranks.py --build $(BUILD) --out out/bench
	OMP_NUM_THREADS=1 $(BENCH_PYTHON) bench/run_pyclaw.py --build $(BUILD) --out out/bench
	$(call bench_julia,out/bench/figures.md)

bench-rows: bench-build bench-releases
	$(BENCH_PYTHON) bench/run_targets.py '$(ROWS)' --build $(BUILD) $(BENCH_FLAGS)

bench-check: bench-build
	$(BENCH_PYTHON) bench/run_targets.py --build $(BUILD) --out $(BUILD)/bench-check --check
	$(BUILD)/afsbp_sweep --benchmark_min_time=0.001 --benchmark_filter='^peak|cells:2\^(5|13)/' \
	    --benchmark_out=$(BUILD)/bench-check/sweep.json >/dev/null
	$(BENCH_PYTHON) bench/plot.py $(BUILD)/bench-check
	$(BENCH_PYTHON) bench/run_ranks.py --build $(BUILD) --out $(BUILD)/bench-check --check
	$(BENCH_PYTHON) bench/run_pyclaw.py --build $(BUILD) --out $(BUILD)/bench-check --check
	$(call bench_julia,$(BUILD)/bench-check/figures.md)

lint: lint-python lint-cpp

lint-python: $(VENV)/has-lint wheel
	$(VENV)/bin/ruff format --check $(PYTHON_SOURCES) tests
	$(VENV)/bin/ruff check $(PYTHON_SOURCES) tests
	$(VENV)/bin/mypy $(PYTHON_SOURCES)

lint-cpp: $(VENV)/has-lint $(VENV)/has-tests
	@scripts/install-packages build test bench mpi frameworks system lint
	@clang-format --dry-run --Werror $(SOURCES)
	cmake --preset lint -B $(LINT) -DPython_EXECUTABLE=$(VENV)/bin/python $(CMAKE_FLAGS)
	@# clang-tidy comes without omp.h.
	PATH=$(VENV)/bin:$$PATH run-clang-tidy.py -p $(LINT) -j $(JOBS) -quiet \
	    -extra-arg=-idirafter$$($(CXX) -print-file-name=include)

format: $(VENV)/has-lint
	@scripts/install-packages lint
	@$(VENV)/bin/ruff format --quiet $(PYTHON_SOURCES) tests
	@clang-format -i $(SOURCES)

clean:
	rm -rf $(BUILD)
