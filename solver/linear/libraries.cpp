#include "solver/linear/libraries.hpp"

#include <SuiteSparse_config.h>
#include <dlfcn.h>
#include <omp.h>

#include <array>
#include <mutex>

#include "pudwr/libraries.hpp"

namespace pudwr::detail {
namespace {

/// SuiteSparse brings its own BLAS, which need not be OpenBLAS, so ask at run time.
template <class Function>
Function* find_function(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

/// Returns the number before.
int set_blas_threads(int threads) {
  static auto* const get = find_function<int()>("openblas_get_num_threads");
  static auto* const set = find_function<void(int)>("openblas_set_num_threads");
  if (get == nullptr || set == nullptr) return threads;
  const int before = get();
  const int openmp_threads = omp_get_max_threads();
  if (before != threads) set(threads);
  omp_set_num_threads(openmp_threads);  // an OpenBLAS built on OpenMP has changed it
  return before;
}

std::mutex serial_blas_mutex;
int serial_blas_users = 0;
int blas_threads_of_host = 1;

}  // namespace

SerialBlas::SerialBlas() {
  const std::lock_guard lock(serial_blas_mutex);
  if (serial_blas_users++ == 0) blas_threads_of_host = set_blas_threads(1);
}

SerialBlas::~SerialBlas() {
  const std::lock_guard lock(serial_blas_mutex);
  if (--serial_blas_users == 0) set_blas_threads(blas_threads_of_host);
}

SerialLibraries::SerialLibraries() : openmp_levels_(omp_get_max_active_levels()) {
  omp_set_max_active_levels(0);
}

SerialLibraries::~SerialLibraries() { omp_set_max_active_levels(openmp_levels_); }

}  // namespace pudwr::detail

namespace pudwr {

using detail::find_function;

std::string suitesparse_version() {
  std::array<int, 3> version{};
  SuiteSparse_version(version.data());
  return "SuiteSparse " + std::to_string(version[0]) + "." + std::to_string(version[1]) + "." +
         std::to_string(version[2]);
}

std::string blas_version() {
  if (auto* const config = find_function<const char*()>("openblas_get_config")) return config();
  Dl_info library{};
  const bool found = dladdr(find_function<void>("dgemm_"), &library) != 0;
  return std::string("BLAS from ") + (found ? library.dli_fname : "an unknown library");
}

void reserve_blas_workspace() {
  using Triangular = void(const char*, const char*, const char*, const int*, const double*,
                          const int*, double*, const int*);
  auto* const solve = find_function<Triangular>("dtrsv_");
  constexpr std::size_t workspace = std::size_t{130} << 20;
  void* volatile trial = ::operator new(workspace);
  ::operator delete(trial);
  const int one = 1;
  double number = 1;
  if (solve != nullptr) solve("L", "N", "N", &one, &number, &one, &number, &one);
}

}  // namespace pudwr
