# Fails if an object that is compiled for one instruction set could run on a CPU without it: by a
# weak symbol, of which the linker keeps any one copy, or by a static initialiser.
# Takes NM and the list OBJECTS.
if(NOT OBJECTS)
  message(FATAL_ERROR "No objects to check")
endif()

foreach(object IN LISTS OBJECTS)
  execute_process(COMMAND ${NM} ${object} OUTPUT_VARIABLE symbols COMMAND_ERROR_IS_FATAL ANY)
  string(REGEX MATCHALL "[0-9a-f]+ [WVu] [^\n]+" weak "${symbols}")
  # The pointer to the exception handler is data, and the same in every object.
  list(FILTER weak EXCLUDE REGEX "DW\\.ref\\.__gxx_personality_v0")
  string(REGEX MATCHALL "_GLOBAL__sub_I[^\n]*|__cxx_global_var_init[^\n]*" initialisers "${symbols}")
  if(weak OR initialisers)
    string(JOIN "\n  " found ${weak} ${initialisers})
    message(SEND_ERROR "${object} has weak symbols or static initialisers:\n  ${found}")
  endif()
endforeach()
