cmake_minimum_required(VERSION 3.22)
project(afsbp
  VERSION 0.2.0
  DESCRIPTION "Matrix-free summation-by-parts kernels for the Active Flux method"
  LANGUAGES CXX)

option(AFSBP_BUILD_CLI "Build the afsbp command" ${PROJECT_IS_TOP_LEVEL})
option(AFSBP_BUILD_MPI "Build afsbp::mpi if MPI is found" ON)
option(AFSBP_BUILD_PYTHON "Build the Python module; pip sets this" OFF)
option(AFSBP_BUILD_TESTS "Build the tests and the examples" OFF)
option(AFSBP_TEST_ALL "With the tests, offer the programs of make test-all" OFF)
option(AFSBP_BUILD_BENCH "Build the benchmarks" OFF)
option(AFSBP_INSTALL "Generate install rules" ${PROJECT_IS_TOP_LEVEL})
option(AFSBP_WERROR "Treat warnings in the source as errors" OFF)
set(AFSBP_ISAS "" CACHE STRING "The kernels' instruction sets; native for this CPU's widest, empty for all")

if(PROJECT_IS_TOP_LEVEL)
  get_property(multi_config GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
  if(NOT multi_config AND NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  # clang-tidy looks for its settings above a batch of sources, which lies in the build directory.
  configure_file(.clang-tidy .clang-tidy COPYONLY)
  include(cmake/Ccache.cmake)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)

# Most of the time of compiler and linter goes to the same standard headers, so they take sources in
# batches. Names in unnamed namespaces must therefore be unique within a target.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
set(CMAKE_UNITY_BUILD_BATCH_SIZE 14)

if(AFSBP_BUILD_CLI OR AFSBP_BUILD_TESTS)
  enable_language(C) # CMake looks for HDF5 with it
endif()
include(cmake/Warnings.cmake)
if(AFSBP_INSTALL)
  include(GNUInstallDirs)
endif()

find_package(OpenMP COMPONENTS CXX)
if(NOT OpenMP_CXX_FOUND)
  message(WARNING "afsbp found no OpenMP, and will run on one thread")
endif()

# A subproject follows its parent's choice of MPI, and does not make one for it.
set(AFSBP_HAS_MPI OFF)
if(AFSBP_BUILD_MPI)
  if(PROJECT_IS_TOP_LEVEL)
    set(MPI_CXX_SKIP_MPICXX ON)
    find_package(MPI COMPONENTS CXX)
  endif()
  # A failed search leaves the target behind.
  if(MPI_CXX_FOUND AND TARGET MPI::MPI_CXX)
    set(AFSBP_HAS_MPI ON)
  endif()
endif()

if(AFSBP_BUILD_PYTHON)
  include(cmake/Python.cmake)
endif()

add_subdirectory(kernels)
if(AFSBP_BUILD_CLI)
  add_subdirectory(apps/afsbp)
endif()
if(AFSBP_BUILD_PYTHON)
  add_subdirectory(python)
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
  if(PROJECT_IS_TOP_LEVEL)
    include(cmake/Package.cmake)
  endif()
endif()
