# A project of its own, which builds the example of each framework that it finds.
cmake_minimum_required(VERSION 3.22)
project(afsbp_frameworks LANGUAGES C CXX)

if(NOT TARGET afsbp::afsbp)
  find_package(afsbp REQUIRED)
endif()

function(add_example name found)
  if(found)
    add_executable(with_${name} ${name}.cpp)
    target_link_libraries(with_${name} PRIVATE afsbp::afsbp ${ARGN})
    target_compile_options(with_${name} PRIVATE -Wall -Wextra -Wconversion -Wshadow -Wpedantic)
  else()
    message(STATUS "Not found, so its example is left out: ${name}")
  endif()
endfunction()

find_package(Eigen3 QUIET NO_MODULE)
add_example(eigen "${Eigen3_FOUND}" Eigen3::Eigen)

find_package(Boost QUIET CONFIG)
add_example(odeint "${Boost_FOUND}" Boost::headers)

find_package(SUNDIALS QUIET)
add_example(arkode "${SUNDIALS_FOUND}" SUNDIALS::arkode SUNDIALS::nvecserial)

find_package(PkgConfig QUIET)
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI QUIET COMPONENTS CXX)
if(PKG_CONFIG_FOUND AND MPI_FOUND)
  pkg_check_modules(PETSc QUIET IMPORTED_TARGET PETSc>=3.18)
endif()
add_example(petsc "${PETSc_FOUND}" PkgConfig::PETSc MPI::MPI_CXX)
