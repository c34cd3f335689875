#include "mesh/platform/blas_threads.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <climits>
#include <condition_variable>
#include <mutex>
#include <vector>

#include "mesh/platform/memory.hpp"
#include "mesh/platform/openmp.hpp"
#include "pudwr/libraries.hpp"

namespace pudwr::detail {
namespace {

/// Looks up a function at run time, since the BLAS that SuiteSparse links need not be OpenBLAS.
template <class Function>
Function* find_function(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

/// Returns the previous number of threads.
int set_blas_threads(int threads) {
  static auto* const get = find_function<int()>("openblas_get_num_threads");
  static auto* const set = find_function<void(int)>("openblas_set_num_threads");
  if (get == nullptr || set == nullptr) return threads;
  const int before = get();
  const int openmp_threads = omp_get_max_threads();
  if (before != threads) set(threads);
  // With an OpenMP build of OpenBLAS, set() has also changed OpenMP's thread count, so restore it.
  omp_set_num_threads(openmp_threads);
  return before;
}

std::mutex serial_blas_mutex;
int serial_blas_users = 0;
int blas_threads_of_host = 1;

std::mutex turn_mutex;
std::condition_variable turn_ended;
int blas_callers = 0;
int blas_workspaces = INT_MAX;  // unlimited until reserve_blas_workspace() is called

int most_blas_callers() {
  static auto* const threading = find_function<int()>("openblas_get_parallel");
  return threading != nullptr && threading() == 0 ? 1 : blas_workspaces;
}

}  // namespace

SerialBlas::SerialBlas() {
  const std::lock_guard lock(serial_blas_mutex);
  if (serial_blas_users++ == 0) blas_threads_of_host = set_blas_threads(1);
}

SerialBlas::~SerialBlas() {
  const std::lock_guard lock(serial_blas_mutex);
  if (--serial_blas_users == 0) set_blas_threads(blas_threads_of_host);
}

// An OpenMP build of OpenBLAS uses OpenMP's thread count, so that count is set to 1 for the call.
BlasTurn::BlasTurn() : openmp_threads_(omp_get_max_threads()) {
  std::unique_lock lock(turn_mutex);
  turn_ended.wait(lock, [] { return blas_callers < most_blas_callers(); });
  ++blas_callers;
  omp_set_num_threads(1);
}

BlasTurn::~BlasTurn() {
  omp_set_num_threads(openmp_threads_);
  const std::lock_guard lock(turn_mutex);
  --blas_callers;
  turn_ended.notify_one();
}

SerialLibraries::SerialLibraries() : openmp_levels_(omp_get_max_active_levels()) {
  omp_set_max_active_levels(0);
}

SerialLibraries::~SerialLibraries() { omp_set_max_active_levels(openmp_levels_); }

}  // namespace pudwr::detail

namespace pudwr {

using detail::find_function;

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
  constexpr int most_workspaces = 32;  // OpenBLAS has room for at least 50 workspaces
  // Shut down OpenBLAS's own threads: pudwr never uses them, and each occupies a workspace.
  detail::set_blas_threads(1);
  if (auto* const end_threads = find_function<int()>("blas_thread_shutdown_")) end_threads();
  void* volatile trial = ::operator new(workspace);
  ::operator delete(trial);
  const int one = 1;
  double number = 1;
  if (solve != nullptr) solve("L", "N", "N", &one, &number, &one, &number, &one);

  // Reserve a workspace for each thread, using at most a quarter of the allowed address space.
  auto* const take = find_function<void*(int)>("blas_memory_alloc");
  auto* const give_back = find_function<void(void*)>("blas_memory_free");
  if (take == nullptr || give_back == nullptr) return;
  const int wanted = std::min(omp_get_max_threads(), most_workspaces);
  std::vector<void*> taken(
      std::clamp<std::size_t>(detail::allowed_address_space() / 4 / workspace, 1, wanted));
  for (void*& one_more : taken) one_more = take(0);
  for (void* held : taken) give_back(held);
  const std::lock_guard lock(detail::turn_mutex);
  detail::blas_workspaces = static_cast<int>(taken.size());
}

}  // namespace pudwr
