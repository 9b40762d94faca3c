cmake_minimum_required(VERSION 3.22)
project(afsbp
  VERSION 0.1.0
  DESCRIPTION "Matrix-free summation-by-parts kernels for the Active Flux method"
  LANGUAGES CXX)

option(AFSBP_BUILD_CLI "Build the afsbp command" ${PROJECT_IS_TOP_LEVEL})
option(AFSBP_BUILD_TESTS "Build the tests and the examples" OFF)
option(AFSBP_BUILD_BENCH "Build the benchmarks" OFF)
option(AFSBP_INSTALL "Generate install rules" ${PROJECT_IS_TOP_LEVEL})
option(AFSBP_WERROR "Treat warnings in the source as errors" OFF)

if(PROJECT_IS_TOP_LEVEL)
  get_property(multi_config GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
  if(NOT multi_config AND NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()
set(CMAKE_CXX_EXTENSIONS OFF)

# Most of the time of compiler and linter goes to the same standard headers, so they take sources in
# batches. Names in unnamed namespaces must therefore be unique within a target.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
set(CMAKE_UNITY_BUILD_BATCH_SIZE 14)
# clang-tidy looks for its settings above a batch, which lies in the build directory.
configure_file(.clang-tidy .clang-tidy COPYONLY)

include(GNUInstallDirs)
include(cmake/Warnings.cmake)

add_subdirectory(kernels)
if(AFSBP_BUILD_CLI)
  add_subdirectory(apps/afsbp)
endif()
if(AFSBP_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(AFSBP_BUILD_BENCH)
  add_subdirectory(bench)
endif()
if(AFSBP_INSTALL)
  include(cmake/Install.cmake)
endif()
