// The SuiteSparse and BLAS that the program finds itself linked to.
#pragma once

#include <string>

namespace pudwr::detail {

std::string suitesparse_version();
std::string blas_version();

/// OpenBLAS takes its workspace on first use, and retries for ever if there is no memory for it.
/// This makes it take it now. Throws std::bad_alloc if it could not.
void reserve_blas_workspace();

/// Keeps OpenBLAS and CHOLMOD on one thread while it lives. Their threads would spin against
/// OpenMP's, gain little on the fronts of a plane mesh, and make results depend on their number.
class SerialLibraries {
 public:
  SerialLibraries();
  ~SerialLibraries();
  SerialLibraries(const SerialLibraries&) = delete;
  SerialLibraries& operator=(const SerialLibraries&) = delete;

 private:
  int blas_threads_ = 0;
  int openmp_threads_;
  int openmp_levels_;
};

}  // namespace pudwr::detail
