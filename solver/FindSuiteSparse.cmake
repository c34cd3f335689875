# Defines pudwr::UMFPACK, and pudwr::SuiteSparse: UMFPACK and CHOLMOD with their BLAS and LAPACK.
# Version 7 has CMake files; 5 and 6 are searched for.
if(TARGET pudwr::SuiteSparse)
  set(SuiteSparse_FOUND TRUE)
  return()
endif()

# From version 7.4, its files look for OpenMP for C, which a project of C++ alone has not enabled.
enable_language(C)
foreach(part SuiteSparse_config CHOLMOD UMFPACK)
  find_package(${part} CONFIG QUIET)
endforeach()
if(TARGET SuiteSparse::UMFPACK AND TARGET SuiteSparse::CHOLMOD AND TARGET SuiteSparse::SuiteSparseConfig)
  set(SuiteSparse_LIBRARIES SuiteSparse::UMFPACK SuiteSparse::CHOLMOD SuiteSparse::SuiteSparseConfig)
  set(SuiteSparse_umfpack SuiteSparse::UMFPACK)
  set(SuiteSparse_REQUIRED SuiteSparse_LIBRARIES)
else()
  find_path(SuiteSparse_INCLUDE_DIR umfpack.h PATH_SUFFIXES suitesparse)
  set(SuiteSparse_LIBRARIES)
  set(SuiteSparse_REQUIRED SuiteSparse_INCLUDE_DIR)
  foreach(part umfpack cholmod suitesparseconfig)
    find_library(SuiteSparse_${part} ${part})
    list(APPEND SuiteSparse_LIBRARIES ${SuiteSparse_${part}})
    list(APPEND SuiteSparse_REQUIRED SuiteSparse_${part})
  endforeach()
endif()

find_package(LAPACK QUIET)
list(APPEND SuiteSparse_LIBRARIES ${LAPACK_LIBRARIES})
list(APPEND SuiteSparse_REQUIRED LAPACK_LIBRARIES)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(SuiteSparse NAME_MISMATCHED REQUIRED_VARS ${SuiteSparse_REQUIRED}
  REASON_FAILURE_MESSAGE "On Debian and Ubuntu: apt-get install libsuitesparse-dev libopenblas-dev")
if(SuiteSparse_FOUND)
  add_library(pudwr::UMFPACK INTERFACE IMPORTED GLOBAL)
  set_target_properties(pudwr::UMFPACK PROPERTIES
    INTERFACE_LINK_LIBRARIES "${SuiteSparse_umfpack}"
    INTERFACE_INCLUDE_DIRECTORIES "${SuiteSparse_INCLUDE_DIR}")
  add_library(pudwr::SuiteSparse INTERFACE IMPORTED GLOBAL)
  set_target_properties(pudwr::SuiteSparse PROPERTIES
    INTERFACE_LINK_LIBRARIES "${SuiteSparse_LIBRARIES}"
    INTERFACE_INCLUDE_DIRECTORIES "${SuiteSparse_INCLUDE_DIR}")
endif()
