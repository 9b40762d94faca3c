find_package(nlohmann_json REQUIRED)

add_library(afsbp_cli_harness STATIC harness.cpp)
target_compile_options(afsbp_cli_harness PRIVATE -O0 -Wall -Wextra)
target_compile_definitions(afsbp_cli_harness PRIVATE AFSBP_COMMAND="$<TARGET_FILE:afsbp_cli>")
target_link_libraries(afsbp_cli_harness PUBLIC afsbp_test_support nlohmann_json::nlohmann_json)

# Tests that run the built command. Their sources include "cli/harness.hpp".
function(afsbp_add_cli_tests target)
  afsbp_add_tests(${target} ${ARGN})
  target_link_libraries(${target} PRIVATE afsbp_cli_harness)
  add_dependencies(${target} afsbp_cli)
endfunction()

afsbp_add_cli_tests(afsbp_cli_tests
  arguments_test.cpp
  checkpoint_test.cpp
  flux_test.cpp
  limiter_test.cpp
  mesh_test.cpp
  output_test.cpp
  paper_test.cpp
  plane_test.cpp
  run_test.cpp
  settings_files_test.cpp
  start_time_test.cpp
  state_file_test.cpp
  stencil_test.cpp)
target_compile_definitions(afsbp_cli_tests PRIVATE AFSBP_FIXTURES="${PROJECT_SOURCE_DIR}/tests/fixtures")

afsbp_add_cli_tests(afsbp_formula_tests formula_test.cpp)
target_link_libraries(afsbp_formula_tests PRIVATE afsbp_cli_parts)

afsbp_add_cli_tests(afsbp_cli_theory_tests
  theory/analysis_test.cpp
  theory/experiments_test.cpp)
