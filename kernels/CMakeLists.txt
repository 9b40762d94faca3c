include(${PROJECT_SOURCE_DIR}/cmake/Xsimd.cmake)

function(afsbp_library_settings target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PRIVATE . ${PROJECT_SOURCE_DIR}/include)
  # Results must not depend on where the compiler chooses to fuse or reorder.
  target_compile_options(${target} PRIVATE -fno-fast-math -ffp-contract=off)
  set_target_properties(${target} PROPERTIES
    POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  afsbp_enable_warnings(${target})
endfunction()

# A library that users link as afsbp::NAME.
function(afsbp_add_public_library target name)
  add_library(${target} ${ARGN})
  add_library(afsbp::${name} ALIAS ${target})
  afsbp_library_settings(${target})
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  # With no symbol defined, static and shared libraries are made of the same objects.
  # The soname is that of the last release with which C++ programs had to be compiled again.
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name} DEFINE_SYMBOL ""
    VERSION ${PROJECT_VERSION} SOVERSION 0.3)
  target_link_options(${target} PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map)
endfunction()

afsbp_add_public_library(afsbp afsbp
  scheme/banded.cpp
  runtime/dispatch.cpp
  runtime/memory.cpp
  runtime/team.cpp
  runtime/vector.cpp
  runtime/version.cpp
  domain/box.cpp
  domain/grid.cpp
  domain/mesh.cpp
  domain/subdomain.cpp
  projection/rectangle.cpp
  projection/cell_average.cpp
  projection/integral.cpp
  projection/line.cpp
  projection/overloads.cpp
  projection/panels.cpp
  projection/plane.cpp
  projection/projector.cpp
  projection/reconstruction.cpp
  projection/segments.cpp
  operators/advection_2d.cpp
  operators/apply.cpp
  operators/apply_along.cpp
  operators/conservation_law.cpp
  operators/derivatives.cpp
  operators/energy.cpp
  operators/energy_law.cpp
  operators/flux.cpp
  operators/law_kernel.cpp
  operators/masses.cpp
  operators/mesh/cell_speeds.cpp
  operators/mesh/operators.cpp
  operators/mesh/speed_field.cpp
  operators/mesh/transport.cpp
  operators/operator.cpp
  operators/symbol.cpp
  exact/advection_2d.cpp
  exact/characteristics.cpp
  exact/entropy_solution.cpp
  exact/mesh_characteristics.cpp
  exact/riemann.cpp
  exact/transport.cpp
  equations/acoustics.cpp
  equations/advection.cpp
  equations/equation.cpp
  equations/euler.cpp
  equations/linear_system.cpp
  equations/scalar_flux.cpp
  equations/shallow_water.cpp
  runge_kutta/clock.cpp
  runge_kutta/factorisation.cpp
  runge_kutta/order_conditions.cpp
  runge_kutta/polynomial.cpp
  runge_kutta/relaxation.cpp
  runge_kutta/ssp_coefficient.cpp
  runge_kutta/stability_region.cpp
  runge_kutta/step_limit.cpp
  runge_kutta/tableau.cpp
  blocking/pass_loop.cpp
  blocking/transposed_tile.cpp
  stepping/advection_2d/stepper.cpp
  stepping/advection_2d/strip_sweep.cpp
  stepping/advection_2d/tiles.cpp
  balance/calls.cpp
  balance/exterior.cpp
  balance/links.cpp
  balance/passes.cpp
  balance/problem.cpp
  balance/state_rows.cpp
  balance/states.cpp
  balance/survey.cpp
  balance/sweep.cpp
  stepping/integrator.cpp
  stepping/linear/setup.cpp
  stepping/linear/small_grid.cpp
  stepping/linear/stencil_kernels.cpp
  stepping/linear/stepper.cpp
  stepping/linear/tile_update.cpp
  stepping/options.cpp
  stepping/stages/balance_law.cpp
  stepping/stages/driver.cpp
  stepping/stages/law.cpp
  stepping/stages/line_stepper.cpp
  stepping/stages/mesh_ends.cpp
  stepping/stages/open_advection.cpp
  stepping/stages/tile.cpp
  stepping/stages/transport.cpp
  stepping/stages/transport_kernel.cpp
  stepping/system.cpp
  analysis/checks/central.cpp
  analysis/checks/fourier.cpp
  analysis/checks/mesh.cpp
  analysis/checks/operators_under_test.cpp
  analysis/checks/plane.cpp
  analysis/checks/radau.cpp
  analysis/checks/systems.cpp
  analysis/checks/upwind.cpp
  analysis/mass_search.cpp
  analysis/residuals.cpp
  analysis/spectrum.cpp
  analysis/spectrum_2d.cpp
  analysis/triplets.cpp
  analysis/verify.cpp
  c/errors.cpp
  c/grid.cpp
  c/integrator.cpp
  c/mesh.cpp
  c/operators.cpp
  c/plane.cpp)
if(OpenMP_CXX_FOUND)
  # The installed package names the runtime itself; see afsbpConfig.cmake.in.
  target_link_libraries(afsbp PRIVATE $<BUILD_INTERFACE:OpenMP::OpenMP_CXX>)
endif()
# An equation's packs are kernels too, in any build type.
file(GLOB equations equations/*.cpp)
set_source_files_properties(${equations} PROPERTIES COMPILE_OPTIONS -O2)
set_source_files_properties(runtime/version.cpp PROPERTIES
  COMPILE_DEFINITIONS AFSBP_VERSION="${PROJECT_VERSION}")

# Compiles the one kernel source for an instruction set. It is optimised in every build type: an
# inline function left out of line could be shared with a unit that runs on an older CPU.
function(afsbp_add_isa isa)
  if(NOT isa IN_LIST isas)
    return()
  endif()
  string(TOUPPER AFSBP_HAS_${isa} macro)
  set_property(SOURCE runtime/dispatch.cpp APPEND PROPERTY COMPILE_DEFINITIONS ${macro})
  set(target afsbp_simd_${isa})
  add_library(${target} OBJECT simd/kernels.cpp)
  afsbp_library_settings(${target})
  target_compile_definitions(${target} PRIVATE AFSBP_KERNEL_SET=${isa}_kernels)
  target_compile_options(${target} PRIVATE -O2 -fno-exceptions ${ARGN})
  target_link_libraries(${target} PRIVATE afsbp_xsimd)
  target_sources(afsbp PRIVATE $<TARGET_OBJECTS:${target}>)
  set_property(GLOBAL APPEND PROPERTY AFSBP_SIMD_TARGETS ${target})
endfunction()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  set(isas sse2 avx2 avx512)
  # GCC copies a struct in 128-bit halves, which keeps the vectors in it out of registers.
  include(CheckCXXCompilerFlag)
  check_cxx_compiler_flag(-mmove-max=256 AFSBP_HAS_MOVE_MAX)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  set(isas neon)
else()
  message(FATAL_ERROR "afsbp runs on x86-64 and aarch64, not on ${CMAKE_SYSTEM_PROCESSOR}")
endif()
if(AFSBP_ISAS STREQUAL "native")
  include(${PROJECT_SOURCE_DIR}/cmake/NativeIsa.cmake)
  afsbp_native_isa(AFSBP_ISAS)
  set(AFSBP_ISAS ${AFSBP_ISAS} PARENT_SCOPE)
endif()
foreach(isa IN LISTS AFSBP_ISAS)
  if(NOT isa IN_LIST isas)
    message(FATAL_ERROR "AFSBP_ISAS names '${isa}', but ${CMAKE_SYSTEM_PROCESSOR} has ${isas}")
  endif()
endforeach()
if(AFSBP_ISAS)
  set(isas ${AFSBP_ISAS})
endif()

afsbp_add_isa(sse2 -march=x86-64)
afsbp_add_isa(avx2 -march=x86-64-v3 $<$<BOOL:${AFSBP_HAS_MOVE_MAX}>:-mmove-max=256>)
afsbp_add_isa(avx512 -march=x86-64-v4)
# With a fixed size of SVE vectors in the user's flags, xsimd would choose those.
afsbp_add_isa(neon -msve-vector-bits=scalable)

if(AFSBP_HAS_MPI)
  afsbp_add_public_library(afsbp_mpi mpi mpi/api.cpp mpi/exchange.cpp mpi/failure.cpp mpi/ranks.cpp)
  target_link_libraries(afsbp_mpi PUBLIC afsbp MPI::MPI_CXX)
endif()
