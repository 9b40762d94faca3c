# Installs the build in BUILD_DIR under WORK_DIR, then builds and runs a project that finds it there.
# Takes GENERATOR, CONFIG, CXX_COMPILER and CXX_FLAGS from that build.
function(run)
  execute_process(COMMAND ${ARGV} COMMAND_ERROR_IS_FATAL ANY)
endfunction()

file(REMOVE_RECURSE ${WORK_DIR})
run(${CMAKE_COMMAND} --install ${BUILD_DIR} --config ${CONFIG} --prefix ${WORK_DIR}/installed)
# The package must not remember where it was put.
file(RENAME ${WORK_DIR}/installed ${WORK_DIR}/moved)

run(${CMAKE_CTEST_COMMAND} --build-and-test ${CMAKE_CURRENT_LIST_DIR} ${WORK_DIR}/build
  --build-generator ${GENERATOR}
  --build-options
    -DCMAKE_PREFIX_PATH=${WORK_DIR}/moved
    -DCMAKE_CXX_COMPILER=${CXX_COMPILER}
    -DCMAKE_CXX_FLAGS=${CXX_FLAGS}
    -DCMAKE_DISABLE_FIND_PACKAGE_xsimd=ON
  --test-command advection)
file(REMOVE_RECURSE ${WORK_DIR})
