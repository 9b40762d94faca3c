# Finds what pip has installed for the build.
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)

function(afsbp_find_python_package name result)
  execute_process(
    COMMAND ${Python_EXECUTABLE} -c
      "from importlib.util import find_spec; print(find_spec('${name}').submodule_search_locations[0])"
    OUTPUT_VARIABLE folder OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  set(${result} ${folder} PARENT_SCOPE)
endfunction()

afsbp_find_python_package(nanobind nanobind_folder)
find_package(nanobind CONFIG REQUIRED HINTS ${nanobind_folder}/cmake)
# Asked for a version, find_package would also refuse the next major one.
if(nanobind_VERSION VERSION_LESS 2.5)
  message(FATAL_ERROR "The Python module needs nanobind 2.5 or later, not ${nanobind_VERSION}")
endif()

afsbp_find_python_package(pythran pythran_folder)
if(pythran_folder)
  set(AFSBP_XSIMD_INCLUDE_DIR ${pythran_folder} CACHE PATH "The folder that holds xsimd/xsimd.hpp")
endif()
