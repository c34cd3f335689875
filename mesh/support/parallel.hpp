// Threads. Work is cut into pieces whose bounds never depend on the number of threads, and sums
// are taken piece by piece in order, so every result is the same to the last bit on any number.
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
/// The same, adding up what the body returns.
double parallel_sum(std::int64_t count,
                    const std::function<double(std::int64_t, std::int64_t)>& body);

/// While set, this thread's loops are shared even if the machine is busy. For tests.
inline thread_local bool insists_on_threads = false;

}  // namespace pudwr::detail
