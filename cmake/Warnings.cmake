# Private to the target, so that programs which link it keep their own flags.
function(afsbp_enable_warnings target)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wconversion -Wshadow -Wpedantic $<$<BOOL:${AFSBP_WERROR}>:-Werror>)
endfunction()
