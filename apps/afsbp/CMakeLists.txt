find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(muparser REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)

# Everything but the commands, so that tests and other front ends can link it. Each folder uses
# only those listed above it.
add_library(afsbp_cli_parts STATIC
  support/console.cpp
  support/expression.cpp
  support/json.cpp
  support/memory.cpp
  support/progress_bar.cpp
  support/records.cpp
  support/signals.cpp
  support/text.cpp
  files/csv_fields.cpp
  files/csv_writer.cpp
  files/edge_column.cpp
  files/line_reader.cpp
  files/output_file.cpp
  files/state_columns.cpp
  files/state_file.cpp
  files/tableau_file.cpp
  files/toml.cpp
  plots/curve.cpp
  plots/figure.cpp
  plots/gnuplot.cpp
  flags/arguments.cpp
  flags/command_line.cpp
  flags/config.cpp
  flags/flux.cpp
  flags/groups.cpp
  flags/lists.cpp
  flags/masses.cpp
  simulation/history.cpp
  simulation/initial_state.cpp
  simulation/panels.cpp
  simulation/setup.cpp
  simulation/side_by_side.cpp
  simulation/simulate.cpp)
target_include_directories(afsbp_cli_parts PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(afsbp_cli_parts
  PUBLIC afsbp::afsbp fmt::fmt
  PRIVATE CLI11::CLI11 muparser::muparser nlohmann_json::nlohmann_json Threads::Threads)
afsbp_enable_warnings(afsbp_cli_parts)

# The only users of CLI11 and nlohmann-json: slow to optimise, and run once.
set_source_files_properties(flags/command_line.cpp support/json.cpp PROPERTIES
  COMPILE_OPTIONS -O0)

add_executable(afsbp_cli
  main.cpp
  commands/converge.cpp
  commands/info.cpp
  commands/mass.cpp
  commands/matrix.cpp
  commands/paper.cpp
  commands/run.cpp
  commands/spectrum.cpp
  commands/sweep.cpp
  commands/verify.cpp)
set_target_properties(afsbp_cli PROPERTIES OUTPUT_NAME afsbp)
target_link_libraries(afsbp_cli PRIVATE afsbp_cli_parts)
afsbp_enable_warnings(afsbp_cli)
# The commands only read flags and lay out reports; optimising that would double the build time.
target_compile_options(afsbp_cli PRIVATE -O0)

if(AFSBP_INSTALL)
  get_target_property(library_type afsbp TYPE)
  if(library_type STREQUAL "SHARED_LIBRARY")
    file(RELATIVE_PATH to_library ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
    set_property(TARGET afsbp_cli APPEND PROPERTY INSTALL_RPATH "$ORIGIN/${to_library}")
  endif()
  install(TARGETS afsbp_cli)
endif()
