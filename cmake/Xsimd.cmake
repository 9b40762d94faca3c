# Defines afsbp_xsimd: the headers in AFSBP_XSIMD_INCLUDE_DIR, by default the system's. If those are
# missing or too old, it fetches them.
find_path(AFSBP_XSIMD_INCLUDE_DIR xsimd/xsimd.hpp DOC "The folder that holds xsimd/xsimd.hpp")

set(xsimd_headers ${AFSBP_XSIMD_INCLUDE_DIR})
set(xsimd_version 0)
if(xsimd_headers)
  file(READ ${xsimd_headers}/xsimd/config/xsimd_config.hpp config)
  string(REGEX MATCH "VERSION_MAJOR ([0-9]+)[^0-9]+VERSION_MINOR ([0-9]+)" _ "${config}")
  set(xsimd_version ${CMAKE_MATCH_1}.${CMAKE_MATCH_2})
endif()

if(xsimd_version VERSION_LESS 8.1)
  message(STATUS "afsbp: xsimd 8.1 or later is not installed; fetching its headers")
  include(FetchContent)
  # The folder has no CMakeLists.txt, so xsimd's own project stays out of the build.
  FetchContent_Declare(afsbp_xsimd
    GIT_REPOSITORY https://github.com/xtensor-stack/xsimd.git
    GIT_TAG 14.0.0
    GIT_SHALLOW ON
    SOURCE_SUBDIR include)
  FetchContent_MakeAvailable(afsbp_xsimd)
  set(xsimd_headers ${afsbp_xsimd_SOURCE_DIR}/include)
endif()

add_library(afsbp_xsimd INTERFACE)
target_include_directories(afsbp_xsimd SYSTEM INTERFACE ${xsimd_headers})
