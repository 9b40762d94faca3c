function(afsbp_add_example name fact)
  add_executable(example_${name} ${name}.cpp)
  target_link_libraries(example_${name} PRIVATE afsbp::afsbp)
  afsbp_enable_warnings(example_${name})
  add_test(NAME Example.${fact} COMMAND example_${name})
endfunction()

afsbp_add_example(advection AdvectionReturnsToItsStart)
afsbp_add_example(acoustics AcousticEnergyFalls)
