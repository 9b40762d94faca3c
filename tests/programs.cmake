# What tests/system builds and runs, and nothing else does. They need more than `make test` does.
function(afsbp_build_on_request target)
  set_target_properties(${target} PROPERTIES EXCLUDE_FROM_ALL ON)
endfunction()

if(AFSBP_HAS_MPI)
  afsbp_add_test_program(afsbp_mpi_tests mpi/conduct_test.cpp mpi/main.cpp mpi/plane_test.cpp
    mpi/results_test.cpp)
  target_link_libraries(afsbp_mpi_tests PRIVATE afsbp::mpi)
  afsbp_build_on_request(afsbp_mpi_tests)
endif()

find_package(rapidcheck QUIET)
if(rapidcheck_FOUND AND AFSBP_BUILD_CLI)
  afsbp_add_test_program(afsbp_properties properties/files_test.cpp properties/identities_test.cpp)
  target_link_libraries(afsbp_properties PRIVATE afsbp_cli_parts rapidcheck GTest::gtest_main)
  afsbp_build_on_request(afsbp_properties)
endif()

if(AFSBP_BUILD_CLI)
  # Only Clang can link this.
  if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang" AND CMAKE_CXX_FLAGS MATCHES "-fsanitize=address")
    target_compile_options(afsbp_cli_parts PRIVATE -fsanitize=fuzzer-no-link)
  endif()
  foreach(reader IN ITEMS formula state_file)
    add_executable(afsbp_fuzz_${reader} fuzz/${reader}.cpp)
    target_link_libraries(afsbp_fuzz_${reader} PRIVATE afsbp_cli_parts)
    target_link_options(afsbp_fuzz_${reader} PRIVATE -fsanitize=fuzzer)
    afsbp_build_on_request(afsbp_fuzz_${reader})
  endforeach()
endif()

add_executable(afsbp_past_two_billion large/past_two_billion.cpp)
target_link_libraries(afsbp_past_two_billion PRIVATE afsbp::afsbp)
afsbp_build_on_request(afsbp_past_two_billion)

# The tests build these against an installed package. They stand here for the linter.
add_subdirectory(${PROJECT_SOURCE_DIR}/apps/examples/frameworks frameworks EXCLUDE_FROM_ALL)
add_subdirectory(${PROJECT_SOURCE_DIR}/apps/examples/paper paper EXCLUDE_FROM_ALL)
