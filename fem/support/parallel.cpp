#include "fem/support/parallel.hpp"

#include <omp.h>

#include <algorithm>
#include <exception>
#include <numeric>
#include <vector>

namespace pudwr::detail {

void parallel_for(std::int64_t count, const std::function<void(std::int64_t)>& body) {
  std::exception_ptr failure;
#pragma omp parallel for schedule(guided) if (count > 1)
  for (std::int64_t i = 0; i < count; ++i) {
    try {
      body(i);
    } catch (...) {
#pragma omp critical(pudwr_failure)
      failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

void parallel_blocks(std::int64_t count,
                     const std::function<void(std::int64_t, std::int64_t)>& body) {
  parallel_for((count + block_size - 1) / block_size, [&](std::int64_t block) {
    body(block * block_size, std::min(count, (block + 1) * block_size));
  });
}

double parallel_sum(std::int64_t count,
                    const std::function<double(std::int64_t, std::int64_t)>& body) {
  std::vector<double> sums(count / block_size + 1);
  parallel_blocks(count, [&](std::int64_t first, std::int64_t last) {
    sums[first / block_size] = body(first, last);
  });
  return std::accumulate(sums.begin(), sums.end(), 0.);
}

ThreadCount::ThreadCount(int threads) : previous_(current()) {
  if (threads > 0) omp_set_num_threads(threads);
}

ThreadCount::~ThreadCount() { omp_set_num_threads(previous_); }

int ThreadCount::current() { return omp_get_max_threads(); }

}  // namespace pudwr::detail
