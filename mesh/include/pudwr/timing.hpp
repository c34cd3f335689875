// Where the time goes, and what the computation is doing now. pudwr.hpp does not include this.
//
//     const PhaseLog log([](std::string_view phase) { std::cerr << phase << "\n"; });
//     solve(problem);
//     for (const auto& [phase, total] : log.totals()) ...
//
// The phases' names are for people to read, and may change.
#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <string>
#include <string_view>

namespace pudwr {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// During its lifetime, records the phases of the thread that created it.
class PhaseLog {
 public:
  struct Total {
    double seconds = 0;
    long calls = 0;
  };
  /// `on_phase` is called as each phase starts; it may throw to end the computation.
  explicit PhaseLog(std::function<void(std::string_view)> on_phase = {});
  ~PhaseLog();
  PhaseLog(const PhaseLog&) = delete;
  PhaseLog& operator=(const PhaseLog&) = delete;

  /// Called during time stepping with the number of steps done and their total.
  std::function<void(std::size_t, std::size_t)> on_progress;

  const std::map<std::string_view, Total>& totals() const { return totals_; }

 private:
  friend class Phase;
  std::function<void(std::string_view)> on_phase_;
  std::map<std::string_view, Total> totals_;
  double logged_seconds_ = 0;
  PhaseLog* outer_;
};

/// Charges its lifetime, less that of the phases inside it, to a name, which must outlive the
/// log. Your own work can be a phase too.
class Phase {
 public:
  explicit Phase(const char* name);
  ~Phase();
  Phase(const Phase&) = delete;
  Phase& operator=(const Phase&) = delete;

  static void report_progress(std::size_t done, std::size_t all);

 private:
  PhaseLog* log_;
  PhaseLog::Total* total_ = nullptr;
  double logged_at_start_ = 0;
  Stopwatch watch_;
};

}  // namespace pudwr
