// What may end a computation from outside: its seconds, its bytes, and an interrupt. Every parallel
// loop polls the clock and the interrupt. The bytes need no polling, because an allocation beyond
// the limit throws std::bad_alloc; `free_memory` tells what is left of them.
#pragma once

#include <chrono>
#include <optional>

#include "mesh/platform/memory.hpp"
#include "pudwr/error.hpp"
#include "pudwr/process.hpp"

namespace pudwr::detail {

class OutOfTime : public Error {
 public:
  OutOfTime() : Error("max_seconds has passed") {}
};

/// While it lives, it applies to this thread and to those that share its loops. Work outside any
/// budget, such as writing the results, is never cut short.
class Budget {
 public:
  using Clock = std::chrono::steady_clock;
  static constexpr Clock::time_point never = Clock::time_point::max();

  explicit Budget(std::optional<Clock::time_point> end) : outer_(current) { current = end; }
  ~Budget() { current = outer_; }
  Budget(const Budget&) = delete;
  Budget& operator=(const Budget&) = delete;

  static Clock::time_point after(double seconds) {
    constexpr double years = 1e9;
    return seconds < years ? Clock::now() + std::chrono::duration_cast<Clock::duration>(
                                                std::chrono::duration<double>(seconds))
                           : never;
  }

  /// Throws OutOfTime, or Error after an interrupt.
  static void poll() {
    if (!current) return;
    if (was_interrupted()) throw Error("interrupted");
    if (*current != never && Clock::now() > *current) throw OutOfTime();
  }

  /// The end of this thread's budget, if it has one.
  static inline thread_local std::optional<Clock::time_point> current;

 private:
  std::optional<Clock::time_point> outer_;
};

}  // namespace pudwr::detail
