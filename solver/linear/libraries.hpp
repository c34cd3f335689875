// The SuiteSparse and BLAS that the program finds itself linked to.
#pragma once

#include <string>

namespace pudwr::detail {

std::string suitesparse_version();
std::string blas_version();

/// OpenBLAS takes its workspace on first use, and retries for ever if there is no memory for it.
/// This makes it take it now. Throws std::bad_alloc if it could not.
void reserve_blas_workspace();

/// Keeps OpenBLAS on one thread while any lives, in whatever thread. Its threads would spin against
/// OpenMP's, gain little on the fronts of a plane mesh, and make results depend on their number.
class SerialBlas {
 public:
  SerialBlas();
  ~SerialBlas();
  SerialBlas(const SerialBlas&) = delete;
  SerialBlas& operator=(const SerialBlas&) = delete;
};

/// The same for CHOLMOD, which asks for four threads whatever the setting.
class SerialLibraries {
 public:
  SerialLibraries();
  ~SerialLibraries();
  SerialLibraries(const SerialLibraries&) = delete;
  SerialLibraries& operator=(const SerialLibraries&) = delete;

 private:
  SerialBlas blas_;
  int openmp_levels_;
};

}  // namespace pudwr::detail
