find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)
find_package(HDF5 1.10.7 REQUIRED COMPONENTS C)
# The header of a parallel HDF5 includes mpi.h, but its target does not say where that is.
if(HDF5_IS_PARALLEL OR HDF5_PROVIDES_PARALLEL)
  find_package(MPI REQUIRED COMPONENTS C)
  set(hdf5_mpi MPI::MPI_C)
endif()

# Everything but the commands, so that tests and other front ends can link it. Each folder uses
# only those listed above it.
add_library(afsbp_cli_parts STATIC
  support/console.cpp
  support/forecast.cpp
  support/memory.cpp
  support/process_group.cpp
  support/progress_bar.cpp
  support/signals.cpp
  support/text.cpp
  formula/advice.cpp
  formula/builtins.cpp
  formula/compiler.cpp
  formula/evaluator.cpp
  formula/expression.cpp
  formula/parser.cpp
  formula/tokens.cpp
  files/file_format.cpp
  files/line_reader.cpp
  files/output_file.cpp
  files/temporary_file.cpp
  files/csv/edge_column.cpp
  files/csv/fields.cpp
  files/csv/state_columns.cpp
  files/csv/state_file.cpp
  files/csv/writer.cpp
  files/hdf5/file.cpp
  files/hdf5/state_file.cpp
  files/hdf5/storage.cpp
  files/toml/reader.cpp
  plots/curve.cpp
  plots/figure.cpp
  plots/gnuplot.cpp
  flags/arguments.cpp
  flags/config.cpp
  flags/flux.cpp
  flags/groups.cpp
  flags/lists.cpp
  flags/masses.cpp
  flags/mesh.cpp
  flags/plane.cpp
  flags/schemes.cpp
  simulation/checkpoint.cpp
  simulation/colour_map.cpp
  simulation/grid_model.cpp
  simulation/history.cpp
  simulation/initial_state.cpp
  simulation/panels.cpp
  simulation/part.cpp
  simulation/plane_model.cpp
  simulation/resume.cpp
  simulation/run.cpp
  simulation/setup.cpp
  simulation/side_by_side.cpp
  simulation/simulate.cpp
  simulation/start_time.cpp
  simulation/transport_model.cpp
  simulation/value_range.cpp)

# A formula must round as it is written. The other flags only let its loops be vectorised.
set_source_files_properties(formula/evaluator.cpp PROPERTIES
  COMPILE_OPTIONS "-ffp-contract=off;-fopenmp-simd;-fno-math-errno;-fno-trapping-math")

# The parts that use CLI11 or nlohmann-json, which are slow to compile and to optimise. As one batch,
# they read those headers once.
add_library(afsbp_cli_json OBJECT
  support/records.cpp
  support/report.cpp
  files/json/coefficients.cpp
  files/json/reader.cpp
  flags/command_line.cpp
  simulation/report.cpp)
target_compile_options(afsbp_cli_json PRIVATE -O0)
target_link_libraries(afsbp_cli_json PRIVATE CLI11::CLI11)

foreach(target afsbp_cli_parts afsbp_cli_json)
  target_include_directories(${target} PUBLIC .)
  target_link_libraries(${target} PUBLIC afsbp::afsbp fmt::fmt nlohmann_json::nlohmann_json)
  afsbp_enable_warnings(${target})
endforeach()
target_sources(afsbp_cli_parts PRIVATE $<TARGET_OBJECTS:afsbp_cli_json>)
target_link_libraries(afsbp_cli_parts PRIVATE HDF5::HDF5 ${hdf5_mpi} Threads::Threads)
target_link_libraries(afsbp_cli_parts PRIVATE $<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX>)

function(afsbp_add_program target name)
  add_executable(${target} commands/run.cpp ${ARGN})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name})
  target_link_libraries(${target} PRIVATE afsbp_cli_parts)
  afsbp_enable_warnings(${target})
  # The commands only read flags and lay out reports; optimising that would double the build time.
  target_compile_options(${target} PRIVATE -O0)
endfunction()

afsbp_add_program(afsbp_cli afsbp
  main.cpp
  commands/converge.cpp
  commands/info.cpp
  commands/mass.cpp
  commands/matrix.cpp
  commands/paper.cpp
  commands/spectrum.cpp
  commands/sweep.cpp
  commands/verify.cpp)

if(AFSBP_HAS_MPI)
  afsbp_add_program(afsbp_mpi_cli afsbp-mpi mpi/main.cpp mpi/mpi_process_group.cpp mpi/shared_cpus.cpp)
  target_link_libraries(afsbp_mpi_cli PRIVATE afsbp::mpi $<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX>)
endif()
