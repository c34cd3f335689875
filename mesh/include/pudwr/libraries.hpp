// The SuiteSparse and BLAS that the program finds itself linked to. pudwr.hpp does not include
// this.
#pragma once

#include <string>

namespace pudwr {

std::string suitesparse_version();
std::string blas_version();

/// OpenBLAS takes its workspace on first use, and retries for ever if there is no memory for it.
/// This ends its own threads, and makes it take a workspace now for each of pudwr's, as far as the
/// limits allow. Throws std::bad_alloc if it could not.
void reserve_blas_workspace();

}  // namespace pudwr
