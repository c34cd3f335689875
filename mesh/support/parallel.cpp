#include "mesh/support/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <ctime>
#include <exception>
#include <numeric>
#include <vector>

#include "mesh/platform/memory.hpp"
#include "mesh/platform/openmp.hpp"
#include "mesh/support/budget.hpp"

namespace pudwr::detail {
namespace {

/// The processor time of this thread.
std::chrono::nanoseconds time_on_a_core() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

/// The number of threads for a loop with this many tasks. It grows only while the threads' stacks
/// fit in a small part of the free memory, since OpenMP aborts if it cannot start a thread. It does
/// not shrink for a small loop, since OpenMP would then stop threads and restart them.
[[maybe_unused]] int team_for(std::int64_t tasks) {
  constexpr double share_for_stacks = 0.2;
  thread_local int started = 1;
  thread_local bool is_out_of_room = false;
  const auto wanted = static_cast<int>(std::min<std::int64_t>(omp_get_max_threads(), tasks));
  if (wanted > started && !is_out_of_room) {
    const double room = share_for_stacks * unmapped_memory() / bytes_of_a_stack();
    is_out_of_room = room < wanted - started;
    started = is_out_of_room ? started + static_cast<int>(std::max(room, 0.)) : wanted;
  }
  return started = std::min(started, omp_get_max_threads());
}

}  // namespace

// A loop ends only when every thread has reached its barrier, and on a busy machine a thread may be
// descheduled. Thousands of such waits would cost more than the threads gain, so after one long
// wait the loops run serially for a while.
void parallel_for(std::int64_t count, const std::function<void(std::int64_t)>& body) {
  using Clock = std::chrono::steady_clock;
  thread_local Clock::time_point alone_until;
  const bool is_alone = count < 2 || omp_get_max_threads() == 1 || omp_in_parallel() != 0;
  const Clock::time_point start = is_alone ? Clock::time_point() : Clock::now();
  if (is_alone || (start < alone_until && !insists_on_threads)) {
    for (std::int64_t i = 0; i < count; ++i) {
      Budget::poll();
      body(i);
    }
    return;
  }
  std::exception_ptr failure;
  std::atomic<bool> has_failed = false;
  const std::optional<Clock::time_point> end = Budget::current;
  std::int64_t longest_work = 0;  // the largest CPU time of a thread, in nanoseconds
#pragma omp parallel num_threads(team_for(count)) reduction(max : longest_work)
  {
    const Budget shared(end);
    const std::chrono::nanoseconds begun = time_on_a_core();
#pragma omp for schedule(dynamic, 1 + count / 64) nowait
    for (std::int64_t i = 0; i < count; ++i) {
      try {
        Budget::poll();
        if (!has_failed) body(i);
      } catch (...) {
        has_failed = true;
#pragma omp critical(pudwr_failure)
        failure = std::current_exception();
      }
    }
    longest_work = (time_on_a_core() - begun).count();
  }
  if (failure) std::rethrow_exception(failure);
  const std::chrono::nanoseconds work(longest_work);
  const Clock::duration waited = Clock::now() - start - work;
  if (waited > work / 2 + std::chrono::milliseconds(1)) {
    alone_until =
        Clock::now() + 10 * std::min<Clock::duration>(waited, std::chrono::milliseconds(10));
  }
}

void parallel_blocks(std::int64_t count,
                     const std::function<void(std::int64_t, std::int64_t)>& body) {
  if (count <= block_size) return count > 0 ? body(0, count) : void();
  parallel_for((count + block_size - 1) / block_size, [&](std::int64_t block) {
    body(block * block_size, std::min(count, (block + 1) * block_size));
  });
}

double parallel_sum(std::int64_t count,
                    const std::function<double(std::int64_t, std::int64_t)>& body) {
  if (count <= block_size) return count > 0 ? body(0, count) : 0;
  std::vector<double> sums(count / block_size + 1);
  parallel_blocks(count, [&](std::int64_t first, std::int64_t last) {
    sums[first / block_size] = body(first, last);
  });
  return std::accumulate(sums.begin(), sums.end(), 0.);
}

}  // namespace pudwr::detail

namespace pudwr {

ThreadCount::ThreadCount(int threads) : previous_(current()) {
  if (threads > 0) omp_set_num_threads(threads);
}

ThreadCount::~ThreadCount() { omp_set_num_threads(previous_); }

int ThreadCount::current() { return omp_get_max_threads(); }

}  // namespace pudwr
