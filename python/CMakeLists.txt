nanobind_add_module(_core NB_SUPPRESS_WARNINGS
  binding/analysis.cpp
  binding/mesh.cpp
  binding/module.cpp
  binding/operators.cpp
  binding/plane.cpp
  binding/projection.cpp
  binding/stepping.cpp)
target_link_libraries(_core PRIVATE afsbp::afsbp)
# Keeps this copy of the library apart from any other in the process.
target_link_options(_core PRIVATE LINKER:--exclude-libs,ALL)
afsbp_enable_warnings(_core)
set_target_properties(nanobind-static PROPERTIES EXPORT_COMPILE_COMMANDS OFF) # not ours to lint

nanobind_add_stub(core_stub MODULE _core OUTPUT _core.pyi PYTHON_PATH $<TARGET_FILE_DIR:_core> DEPENDS _core)

install(TARGETS _core LIBRARY DESTINATION afsbp)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/_core.pyi DESTINATION afsbp)
