include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/afsbp)

install(TARGETS afsbp EXPORT afsbpTargets)
install(DIRECTORY include/afsbp TYPE INCLUDE)
install(EXPORT afsbpTargets NAMESPACE afsbp:: DESTINATION ${package_dir})

get_target_property(AFSBP_LIBRARY_TYPE afsbp TYPE)
configure_package_config_file(cmake/afsbpConfig.cmake.in afsbpConfig.cmake
  INSTALL_DESTINATION ${package_dir})
# A program written against a release works with every later one.
write_basic_package_version_file(afsbpConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES
  ${PROJECT_BINARY_DIR}/afsbpConfig.cmake
  ${PROJECT_BINARY_DIR}/afsbpConfigVersion.cmake
  DESTINATION ${package_dir})
