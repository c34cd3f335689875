// Parallel loops. Work is divided into blocks that do not depend on the number of threads, and sums
// are added block by block in order, so results are bitwise identical for any thread count.
#pragma once

#include <cstdint>
#include <functional>

#include "pudwr/system.hpp"

namespace pudwr::detail {

/// Calls body(i) for 0 <= i < count. An exception in the body reaches the caller.
void parallel_for(std::int64_t count, const std::function<void(std::int64_t)>& body);

inline constexpr std::int64_t block_size = 4096;

/// Calls body(first, last) for consecutive blocks of block_size indices below `count`.
void parallel_blocks(std::int64_t count,
                     const std::function<void(std::int64_t, std::int64_t)>& body);
/// As parallel_blocks, and returns the sum of the body's results.
double parallel_sum(std::int64_t count,
                    const std::function<double(std::int64_t, std::int64_t)>& body);

/// For tests: while set, this thread's loops run in parallel even if the machine is busy.
inline thread_local bool insists_on_threads = false;

}  // namespace pudwr::detail
