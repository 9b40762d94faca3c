function(afsbp_add_example name fact)
  add_executable(example_${name} ${name}.cpp)
  target_link_libraries(example_${name} PRIVATE afsbp::afsbp)
  afsbp_enable_warnings(example_${name})
  add_test(NAME Example.${fact} COMMAND example_${name})
endfunction()

# tests/system runs this as its tutorial says. Here it gets the warnings and the linter.
add_executable(tutorial_solver tutorials/solver.cpp)
target_link_libraries(tutorial_solver PRIVATE afsbp::afsbp)
afsbp_enable_warnings(tutorial_solver)

afsbp_add_example(advection AdvectionReturnsToItsStart)
afsbp_add_example(shock_tube ShockTubeMatchesItsExactSolution)
afsbp_add_example(acoustics AcousticEnergyFalls)
afsbp_add_example(acoustics_2d AcousticEnergyInTwoDimensionsIsConserved)
