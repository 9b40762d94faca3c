# Defines afsbp_xsimd: the headers in AFSBP_XSIMD_INCLUDE_DIR, or the system's, or else a download.
set(AFSBP_XSIMD_INCLUDE_DIR "" CACHE PATH "The folder that holds xsimd/xsimd.hpp, in place of the system's")

add_library(afsbp_xsimd INTERFACE)
set(xsimd_headers ${AFSBP_XSIMD_INCLUDE_DIR})
if(NOT xsimd_headers)
  find_package(xsimd QUIET)
  if(xsimd_FOUND AND NOT xsimd_VERSION VERSION_LESS 8.1)
    target_link_libraries(afsbp_xsimd INTERFACE xsimd)
    return()
  endif()
  message(STATUS "afsbp: xsimd 8.1 or later is not installed; fetching its headers")
  include(FetchContent)
  # The folder has no CMakeLists.txt, so xsimd's own project stays out of the build.
  FetchContent_Declare(afsbp_xsimd
    GIT_REPOSITORY https://github.com/xtensor-stack/xsimd.git
    GIT_TAG 13.2.0
    GIT_SHALLOW ON
    SOURCE_SUBDIR include)
  FetchContent_MakeAvailable(afsbp_xsimd)
  set(xsimd_headers ${afsbp_xsimd_SOURCE_DIR}/include)
endif()
if(NOT EXISTS ${xsimd_headers}/xsimd/xsimd.hpp)
  message(FATAL_ERROR "There is no xsimd/xsimd.hpp in ${xsimd_headers}")
endif()
target_include_directories(afsbp_xsimd SYSTEM INTERFACE ${xsimd_headers})
