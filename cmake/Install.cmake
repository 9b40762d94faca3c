# Nothing installed holds the prefix, so the whole may be moved.
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/afsbp)
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
file(RELATIVE_PATH lib_to_include ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
get_target_property(library_type afsbp TYPE)

function(afsbp_install target)
  get_target_property(type ${target} TYPE)
  if(type STREQUAL "EXECUTABLE")
    set(to_library /${bin_to_lib})
    install(TARGETS ${target})
  else()
    install(TARGETS ${target} EXPORT ${target}Targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
    install(EXPORT ${target}Targets NAMESPACE afsbp:: DESTINATION ${package_dir})
  endif()
  if(library_type STREQUAL "SHARED_LIBRARY")
    set_property(TARGET ${target} APPEND PROPERTY INSTALL_RPATH "$ORIGIN${to_library}")
  endif()
endfunction()

foreach(target afsbp afsbp_mpi afsbp_cli afsbp_mpi_cli)
  if(TARGET ${target})
    afsbp_install(${target})
  endif()
endforeach()
install(DIRECTORY include/afsbp TYPE INCLUDE PATTERN mpi.hpp EXCLUDE)
if(AFSBP_HAS_MPI)
  install(FILES include/afsbp/mpi.hpp DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/afsbp)
endif()
include(${CMAKE_CURRENT_LIST_DIR}/FortranModule.cmake)
afsbp_write_fortran_module(${PROJECT_SOURCE_DIR}/include/afsbp/afsbp.h ${PROJECT_BINARY_DIR}/afsbp.f90)
install(FILES ${PROJECT_BINARY_DIR}/afsbp.f90 DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/afsbp)
install(FILES CITATION.cff CONTRIBUTING.md LICENSE README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN Doxyfile EXCLUDE PATTERN *.dox EXCLUDE)
install(DIRECTORY apps/examples DESTINATION ${CMAKE_INSTALL_DOCDIR}/apps PATTERN __pycache__ EXCLUDE)
install(CODE "include([[${CMAKE_CURRENT_LIST_DIR}/InstalledDocs.cmake]])
  afsbp_unlink_missing_files([[${PROJECT_SOURCE_DIR}]] [[${CMAKE_INSTALL_DOCDIR}]])")

# What a program in any language must link beside the static library. LLVM's OpenMP lies outside
# the linker's path.
set(cxx_runtime stdc++ m)
if("c++" IN_LIST CMAKE_CXX_IMPLICIT_LINK_LIBRARIES)
  set(cxx_runtime c++ m)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  set(openmp_runtime ${OpenMP_CXX_LIB_NAMES})
else()
  set(openmp_runtime ${OpenMP_CXX_LIBRARIES})
endif()

configure_package_config_file(cmake/afsbpConfig.cmake.in afsbpConfig.cmake
  INSTALL_DESTINATION ${package_dir} PATH_VARS CMAKE_INSTALL_INCLUDEDIR)
# A program written against a release works with every later one.
write_basic_package_version_file(afsbpConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES
  ${PROJECT_BINARY_DIR}/afsbpConfig.cmake
  ${PROJECT_BINARY_DIR}/afsbpConfigVersion.cmake
  DESTINATION ${package_dir})

set(runtime_flags ${openmp_runtime} ${cxx_runtime})
list(TRANSFORM runtime_flags PREPEND -l REGEX "^[^/]")
list(JOIN runtime_flags " " runtime_flags)
if(library_type STREQUAL "STATIC_LIBRARY")
  set(public_flags ${runtime_flags})
endif()
configure_file(cmake/afsbp.pc.in afsbp.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/afsbp.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
