# With ccache, builds that compile the same source with the same flags share the work: those of
# the packages, and those of other checkouts. -DCMAKE_CXX_COMPILER_LAUNCHER= turns it off.
find_program(AFSBP_CCACHE ccache)
if(AFSBP_CCACHE AND NOT DEFINED CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${AFSBP_CCACHE})
endif()
