# The widest instruction set of the kernels that the CPU at hand runs.
function(afsbp_native_isa result)
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} -march=native -dM -E -x c++ /dev/null
    OUTPUT_VARIABLE macros ERROR_QUIET)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
    set(${result} neon PARENT_SCOPE)
  elseif(macros MATCHES "__AVX512VL__")
    set(${result} avx512 PARENT_SCOPE)
  elseif(macros MATCHES "__AVX2__")
    set(${result} avx2 PARENT_SCOPE)
  else()
    set(${result} sse2 PARENT_SCOPE)
  endif()
endfunction()
