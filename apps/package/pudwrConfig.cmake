# For find_package(pudwr): defines pudwr::pudwr.
include(CMakeFindDependencyMacro)
find_dependency(OpenMP COMPONENTS CXX)
# Included by path, since the consumer may have a FindSuiteSparse of its own.
include(${CMAKE_CURRENT_LIST_DIR}/FindSuiteSparse.cmake)
if(NOT TARGET pudwr::SuiteSparse)
  set(pudwr_FOUND FALSE)
  set(pudwr_NOT_FOUND_MESSAGE "pudwr needs SuiteSparse; on Debian and Ubuntu: apt-get install libsuitesparse-dev libopenblas-dev")
  return()
endif()
include(${CMAKE_CURRENT_LIST_DIR}/pudwrTargets.cmake)
