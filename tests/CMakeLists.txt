if(AFSBP_GOOGLETEST_SOURCE_DIR)
  # For a cross build, where the system's is for another CPU.
  set(BUILD_GMOCK OFF)
  add_subdirectory(${AFSBP_GOOGLETEST_SOURCE_DIR} googletest EXCLUDE_FROM_ALL)
  target_compile_options(gtest PRIVATE -O0)
else()
  find_package(GTest 1.11 REQUIRED)
endif()
find_package(Eigen3 REQUIRED NO_MODULE)
include(CheckCXXSourceCompiles)
include(GoogleTest)
configure_file(.clang-tidy .clang-tidy COPYONLY)

# The reference and the loops over states are optimised. The tests' bodies are not: they would take
# far longer to compile than to run.
add_library(afsbp_reference STATIC
  reference/balance_law.cpp
  reference/conservation_law.cpp
  reference/matrix.cpp
  reference/operators.cpp
  reference/plane.cpp
  reference/runge_kutta.cpp
  reference/transport.cpp)
target_compile_features(afsbp_reference PUBLIC cxx_std_20)
target_compile_options(afsbp_reference PRIVATE -O2 -Wall -Wextra)
target_include_directories(afsbp_reference PUBLIC .)
target_link_libraries(afsbp_reference PRIVATE Eigen3::Eigen)

add_library(afsbp_test_support STATIC
  contract/problems.cpp
  contract/step_case.cpp
  support/boxes.cpp
  support/compare.cpp
  support/laws.cpp
  support/linear_problems.cpp
  support/meshes.cpp
  support/methods.cpp
  support/operator_cases.cpp
  support/sizes.cpp
  support/states.cpp
  support/workload.cpp)
target_compile_options(afsbp_test_support PRIVATE -O1 -Wall -Wextra)
target_include_directories(afsbp_test_support PUBLIC ${PROJECT_SOURCE_DIR}/kernels)
target_link_libraries(afsbp_test_support PUBLIC afsbp::afsbp afsbp_reference GTest::gtest)

function(afsbp_add_test_program target)
  add_executable(${target} ${ARGN})
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_compile_options(${target} PRIVATE -O0 -Wall -Wextra)
  target_compile_definitions(${target} PRIVATE AFSBP_PROJECT_VERSION="${PROJECT_VERSION}")
  target_link_libraries(${target} PRIVATE afsbp_test_support)
endfunction()

function(afsbp_add_tests target)
  afsbp_add_test_program(${target} ${ARGN})
  target_link_libraries(${target} PRIVATE GTest::gtest_main $<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX>)
  # The tests run more threads than there are cores; spinning ones would starve the others.
  gtest_discover_tests(${target} DISCOVERY_MODE PRE_TEST
    PROPERTIES ENVIRONMENT OMP_WAIT_POLICY=passive TIMEOUT 600)
endfunction()

afsbp_add_tests(afsbp_tests
  reference/reference_test.cpp
  simd/isa_test.cpp
  runtime/bounds_test.cpp
  runtime/control_groups_test.cpp
  runtime/execution_test.cpp
  runtime/reproducibility_test.cpp
  runtime/team_monitor_test.cpp
  runtime/vector_test.cpp
  operators/apply_along_test.cpp
  operators/apply_test.cpp
  operators/arguments_test.cpp
  operators/conservation_law_test.cpp
  operators/energy_test.cpp
  exact/entropy_solution_test.cpp
  domain/grid_test.cpp
  operators/identities_test.cpp
  projection/line_test.cpp
  domain/subdomain_test.cpp
  runge_kutta/clock_test.cpp
  stepping/stages/law_test.cpp
  stepping/failure_test.cpp
  stepping/stages/inflection_test.cpp
  stepping/linear/advection_test.cpp
  stepping/stages/limiter_test.cpp
  stepping/linear/operator_test.cpp
  stepping/paper_test.cpp
  runge_kutta/relaxation_test.cpp
  stepping/relaxation_test.cpp
  stepping/linear/rounding_test.cpp
  stepping/linear/stop_test.cpp
  stepping/system_test.cpp
  runge_kutta/tableau_test.cpp
  c/api_test.cpp)
string(REPLACE ";" " " isa_names "${AFSBP_ISAS}")
target_compile_definitions(afsbp_tests PRIVATE AFSBP_ISAS="${isa_names}")

# These call the library's own parts, which a shared library hides.
if(NOT BUILD_SHARED_LIBS)
  target_sources(afsbp_tests PRIVATE
    domain/halo_view_test.cpp blocking/pass_loop_test.cpp blocking/tiles_test.cpp
    runge_kutta/factorisation_test.cpp)
endif()

afsbp_add_tests(afsbp_contract_tests contract/contract_test.cpp)

afsbp_add_tests(afsbp_balance_tests
  balance/behaviour_test.cpp balance/values_test.cpp equations/equation_test.cpp)

afsbp_add_tests(afsbp_mesh_tests
  projection/mesh_test.cpp operators/mesh_test.cpp stepping/stages/transport_test.cpp
  stepping/stages/rough_speed_test.cpp)

afsbp_add_tests(afsbp_analysis_tests
  analysis/dense.cpp
  analysis/sbp_test.cpp
  analysis/spectrum_test.cpp
  runge_kutta/stability_test.cpp
  analysis/verify_test.cpp)
target_link_libraries(afsbp_analysis_tests PRIVATE Eigen3::Eigen)

afsbp_add_tests(afsbp_2d_tests
  c/plane_test.cpp
  analysis/spectrum_2d_test.cpp
  projection/plane_quadrature_test.cpp
  projection/plane_test.cpp
  operators/advection_2d_test.cpp
  stepping/advection_2d_test.cpp)

if(OpenMP_CXX_FOUND)
  target_sources(afsbp_tests PRIVATE runtime/host_test.cpp)
  afsbp_add_tests(afsbp_openmp_tests runtime/openmp_test.cpp)
endif()

# Counting allocations needs glibc, and no sanitiser that brings its own allocator.
check_cxx_source_compiles([[
  extern "C" void* __libc_malloc(unsigned long);
  int main() { return __libc_malloc(1) == nullptr; }]] AFSBP_HAVE_LIBC_MALLOC)
if(AFSBP_HAVE_LIBC_MALLOC AND NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  afsbp_add_tests(afsbp_allocation_tests runtime/allocation_test.cpp)
endif()

get_property(simd_targets GLOBAL PROPERTY AFSBP_SIMD_TARGETS)
if(NOT simd_targets)
  message(FATAL_ERROR "AFSBP_SIMD_TARGETS names no objects to test")
endif()
foreach(target IN LISTS simd_targets)
  add_test(NAME Objects.HaveNoWeakSymbolsOrStaticInitialisers/${target}
    COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM} "-DOBJECTS=$<TARGET_OBJECTS:${target}>"
      -P ${CMAKE_CURRENT_SOURCE_DIR}/simd/check_objects.cmake)
endforeach()

# Batches hide missing includes. A build without them also compiles each public header alone.
if(NOT CMAKE_UNITY_BUILD)
  file(GLOB headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/include/afsbp/*.hpp)
  if(NOT AFSBP_HAS_MPI)
    list(FILTER headers EXCLUDE REGEX "/mpi.hpp$")
  endif()
  add_library(afsbp_headers OBJECT)
  foreach(header IN LISTS headers)
    cmake_path(GET header STEM name)
    file(CONFIGURE OUTPUT headers/${name}.cpp CONTENT "#include <afsbp/${name}.hpp>\n")
    target_sources(afsbp_headers PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/headers/${name}.cpp)
  endforeach()
  target_link_libraries(afsbp_headers PRIVATE afsbp::afsbp $<TARGET_NAME_IF_EXISTS:afsbp::mpi>)
  afsbp_enable_warnings(afsbp_headers)
endif()

add_subdirectory(${PROJECT_SOURCE_DIR}/apps/examples examples)
if(AFSBP_BUILD_CLI)
  add_subdirectory(cli)
endif()

if(AFSBP_TEST_ALL)
  include(programs.cmake)
endif()
