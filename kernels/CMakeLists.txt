find_package(xsimd REQUIRED)
if(xsimd_VERSION AND xsimd_VERSION VERSION_LESS 8.1)
  message(FATAL_ERROR "afsbp needs xsimd 8.1 or newer, found ${xsimd_VERSION}")
endif()
find_package(OpenMP REQUIRED COMPONENTS CXX)

function(afsbp_library_settings target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PRIVATE . ${PROJECT_SOURCE_DIR}/include)
  # Results must not depend on where the compiler chooses to fuse or reorder.
  target_compile_options(${target} PRIVATE -fno-fast-math -ffp-contract=off)
  set_target_properties(${target} PROPERTIES
    POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  afsbp_enable_warnings(${target})
endfunction()

add_library(afsbp runtime/version.cpp)

# Most of the compile time goes to the same standard headers, so each folder forms one unit, except
# for tools that read the compile commands.
if(NOT CMAKE_EXPORT_COMPILE_COMMANDS)
  set_target_properties(afsbp PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
endif()
function(afsbp_add_folder folder)
  list(TRANSFORM ARGN PREPEND ${folder}/)
  target_sources(afsbp PRIVATE ${ARGN})
  set_source_files_properties(${ARGN} PROPERTIES UNITY_GROUP ${folder})
endfunction()

afsbp_add_folder(runtime
  checks.cpp
  dispatch.cpp
  memory.cpp
  team.cpp
  vector.cpp)
afsbp_add_folder(operators
  apply.cpp
  cell_average.cpp
  characteristics.cpp
  conservation_law.cpp
  derivatives.cpp
  energy.cpp
  flux.cpp
  grid.cpp
  law_kernel.cpp
  masses.cpp
  operator.cpp
  projection.cpp
  symbol.cpp)
afsbp_add_folder(stepping
  advection.cpp
  clock.cpp
  conservation_law.cpp
  integrator.cpp
  polynomial.cpp
  relaxation.cpp
  setup.cpp
  stability.cpp
  sweeper.cpp
  system.cpp
  tableau.cpp
  tile.cpp)
afsbp_add_folder(analysis
  checks/central.cpp
  checks/fourier.cpp
  checks/subject.cpp
  checks/upwind.cpp
  mass_search.cpp
  residuals.cpp
  runge_kutta.cpp
  spectrum.cpp
  triplets.cpp
  verify.cpp)

add_library(afsbp::afsbp ALIAS afsbp)
afsbp_library_settings(afsbp)
target_include_directories(afsbp PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(afsbp PRIVATE OpenMP::OpenMP_CXX)
set_source_files_properties(runtime/version.cpp PROPERTIES
  COMPILE_DEFINITIONS AFSBP_VERSION="${PROJECT_VERSION}")

# Compiles the one kernel source for an instruction set. It is optimised in every build type: an
# inline function left out of line could be shared with a unit that runs on an older CPU.
function(afsbp_add_isa isa)
  set(target afsbp_simd_${isa})
  add_library(${target} OBJECT simd/kernels.cpp)
  afsbp_library_settings(${target})
  target_compile_definitions(${target} PRIVATE AFSBP_KERNEL_SET=${isa}_kernels)
  target_compile_options(${target} PRIVATE -O2 -fno-exceptions ${ARGN})
  target_link_libraries(${target} PRIVATE xsimd)
  target_sources(afsbp PRIVATE $<TARGET_OBJECTS:${target}>)
  set_property(GLOBAL APPEND PROPERTY AFSBP_SIMD_TARGETS ${target})
endfunction()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  afsbp_add_isa(sse2 -march=x86-64)
  afsbp_add_isa(avx2 -march=x86-64-v3)
  afsbp_add_isa(avx512 -march=x86-64-v4)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  afsbp_add_isa(neon)
else()
  message(FATAL_ERROR "afsbp runs on x86-64 and aarch64, not on ${CMAKE_SYSTEM_PROCESSOR}")
endif()
