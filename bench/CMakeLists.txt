find_package(benchmark REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(OpenMP REQUIRED COMPONENTS CXX)

# A rival's code must not depend on what else is in its batch.
set(CMAKE_UNITY_BUILD OFF)

# The limits and the rivals are compiled for this very CPU. The library is linked as users get it.
add_library(afsbp_bench_jobs OBJECT jobs/job.cpp jobs/limits.cpp jobs/workload.cpp)
target_include_directories(afsbp_bench_jobs PUBLIC .)
target_compile_options(afsbp_bench_jobs PUBLIC -O3 -march=native -ffp-contract=fast)
target_link_libraries(afsbp_bench_jobs PUBLIC afsbp::afsbp OpenMP::OpenMP_CXX)
set_target_properties(afsbp_bench_jobs PROPERTIES POSITION_INDEPENDENT_CODE ON)

add_library(afsbp_own_euler STATIC jobs/own_euler.cpp)
target_include_directories(afsbp_own_euler PRIVATE .)
target_compile_options(afsbp_own_euler PRIVATE -O2)
target_link_libraries(afsbp_own_euler PRIVATE afsbp::afsbp)
set_target_properties(afsbp_own_euler PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_link_libraries(afsbp_bench_jobs PUBLIC afsbp_own_euler)

add_executable(afsbp_sweep sweep.cpp)
target_link_libraries(afsbp_sweep PRIVATE afsbp_bench_jobs benchmark::benchmark)

add_library(afsbp_bridge MODULE bridge.cpp jobs/gas_problems.cpp peers/balance_loops.cpp
  peers/eigen.cpp peers/limited_loops.cpp
  peers/loops.cpp peers/loops_2d.cpp peers/single_loop.cpp peers/transport_loops.cpp)
target_link_libraries(afsbp_bridge PRIVATE afsbp_bench_jobs Eigen3::Eigen)
# The loader would share std::visit's tables with a release's bridge, which would then run our code.
target_link_options(afsbp_bridge PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/bridge.map)
set_target_properties(afsbp_bridge PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

foreach(target afsbp_bench_jobs afsbp_own_euler afsbp_sweep afsbp_bridge)
  afsbp_enable_warnings(${target})
endforeach()
# GCC 12 warns of its own AVX-512 intrinsics where Eigen inlines them.
target_compile_options(afsbp_bridge PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
# Without these, GCC leaves the limiter's minima and maxima as branches, and vectorises nothing.
set_source_files_properties(peers/balance_loops.cpp peers/limited_loops.cpp PROPERTIES
  COMPILE_OPTIONS "-ffinite-math-only;-fno-signed-zeros;-fno-trapping-math;-fno-math-errno;-Wno-unknown-pragmas;-Wno-nan-infinity-disabled")
