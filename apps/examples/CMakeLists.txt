add_executable(example_advection advection.cpp)
target_link_libraries(example_advection PRIVATE afsbp::afsbp)
afsbp_enable_warnings(example_advection)

add_test(NAME Example.AdvectionReturnsToItsStart COMMAND example_advection)
