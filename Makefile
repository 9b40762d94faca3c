# Short names for set-up and the CMake presets. Plain cmake works without this file.
#
#   make paper   the paper's energy experiment, written to out/paper
#   make test    build and run the tests
#   make lint    clang-format and clang-tidy
#
# BUILD is the build directory; CMAKE_FLAGS are passed on when configuring.

BUILD ?= build
CMAKE_FLAGS ?=
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)

# Only a default: a directory that plain cmake has configured keeps its generator.
export CMAKE_GENERATOR ?= Ninja

SOURCES = $(shell find include kernels apps tests -name '*.cpp' -o -name '*.hpp')

.PHONY: build paper test lint format clean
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

lint:
	@scripts/install-packages build test lint
	@clang-format --dry-run --Werror $(SOURCES)
	cmake --preset lint -B $(BUILD)/lint $(CMAKE_FLAGS)
	run-clang-tidy -p $(BUILD)/lint -j $(JOBS) -quiet

format:
	@clang-format -i $(SOURCES)

clean:
	rm -rf $(BUILD)
