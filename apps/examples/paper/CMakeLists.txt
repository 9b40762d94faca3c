# A project of its own: the paper's run from C++, from C, and with MPI if there is one.
cmake_minimum_required(VERSION 3.22)
project(afsbp_paper LANGUAGES C CXX)

if(NOT TARGET afsbp::afsbp)
  find_package(afsbp 0.2 REQUIRED OPTIONAL_COMPONENTS mpi)
endif()

add_executable(paper_cpp paper.cpp)
target_link_libraries(paper_cpp PRIVATE afsbp::afsbp)

add_executable(paper_c paper.c)
target_link_libraries(paper_c PRIVATE afsbp::afsbp m)

if(TARGET afsbp::mpi)
  add_executable(paper_mpi paper_mpi.cpp)
  target_link_libraries(paper_mpi PRIVATE afsbp::mpi)
endif()
