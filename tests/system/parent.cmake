# A user's CMakeLists.txt, which notes its settings before and after it takes afsbp in.
cmake_minimum_required(VERSION 3.22)
project(solver CXX)
include(FetchContent)

function(note_settings file)
  get_cmake_property(names VARIABLES)
  list(FILTER names INCLUDE REGEX "^(CMAKE|BUILD|CPACK|MPI|PROJECT)_")
  # CMake itself sets these for the first project that has a version.
  list(FILTER names EXCLUDE REGEX "^CMAKE_PROJECT_VERSION")
  foreach(name IN LISTS names)
    string(APPEND text "${name}=${${name}}\n")
  endforeach()
  foreach(name COMPILE_OPTIONS COMPILE_DEFINITIONS INCLUDE_DIRECTORIES LINK_OPTIONS)
    get_directory_property(value ${name})
    string(APPEND text "${name}=${value}\n")
  endforeach()
  get_cmake_property(languages ENABLED_LANGUAGES)
  file(WRITE ${PROJECT_BINARY_DIR}/${file} "${text}languages=${languages}\n")
endfunction()

note_settings(before)
FetchContent_Declare(afsbp GIT_REPOSITORY ${url} GIT_TAG main)
FetchContent_MakeAvailable(afsbp)
note_settings(after)

add_executable(solver paper/paper.cpp)
target_link_libraries(solver PRIVATE afsbp::afsbp)
