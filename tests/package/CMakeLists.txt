# A user's project. It is not part of the build: check_package.cmake configures it on its own.
cmake_minimum_required(VERSION 3.22)
project(downstream LANGUAGES CXX)

find_package(afsbp 0.1 REQUIRED)

add_executable(advection ../../apps/examples/advection.cpp)
target_link_libraries(advection PRIVATE afsbp::afsbp)
