// A limit on time that holds inside a level: every parallel loop looks at it.
#pragma once

#include <chrono>

#include "pudwr/error.hpp"

namespace pudwr::detail {

class OutOfTime : public Error {
 public:
  OutOfTime() : Error("max_seconds has passed") {}
};

/// While it lives, it holds for this thread and for those that share its loops.
class Deadline {
 public:
  using Clock = std::chrono::steady_clock;
  static constexpr Clock::time_point never = Clock::time_point::max();

  explicit Deadline(Clock::time_point end) : outer_(current) { current = end; }
  ~Deadline() { current = outer_; }
  Deadline(const Deadline&) = delete;
  Deadline& operator=(const Deadline&) = delete;

  static Clock::time_point after(double seconds) {
    constexpr double years = 1e9;
    return seconds < years ? Clock::now() + std::chrono::duration_cast<Clock::duration>(
                                                std::chrono::duration<double>(seconds))
                           : never;
  }
  static void poll() {
    if (current != never && Clock::now() > current) throw OutOfTime();
  }

  static inline thread_local Clock::time_point current = never;

 private:
  Clock::time_point outer_;
};

}  // namespace pudwr::detail
