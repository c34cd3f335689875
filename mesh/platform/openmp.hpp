// OpenMP's functions. A build without OpenMP gets stubs that report a single thread.
#pragma once

#ifdef _OPENMP
#include <omp.h>
#else
namespace pudwr {

inline int omp_get_max_threads() { return 1; }
inline void omp_set_num_threads(int /*threads*/) {}
inline int omp_get_max_active_levels() { return 0; }
inline void omp_set_max_active_levels(int /*levels*/) {}
inline int omp_in_parallel() { return 0; }

}  // namespace pudwr
#endif
