#include "pudwr/timing.hpp"

#include <utility>

namespace pudwr {
namespace {

thread_local PhaseLog* current_log = nullptr;

}  // namespace

PhaseLog::PhaseLog(std::function<void(std::string_view)> on_phase)
    : on_phase_(std::move(on_phase)), outer_(std::exchange(current_log, this)) {}

PhaseLog::~PhaseLog() { current_log = outer_; }

Phase::Phase(const char* name) : log_(current_log) {
  if (log_ == nullptr) return;
  if (log_->on_phase_) log_->on_phase_(name);
  total_ = &log_->totals_[name];
  logged_at_start_ = log_->logged_seconds_;
}

void Phase::report_progress(std::size_t done, std::size_t all) {
  if (current_log != nullptr && current_log->on_progress) current_log->on_progress(done, all);
}

Phase::~Phase() {
  if (log_ == nullptr) return;
  const double own = watch_.seconds() - (log_->logged_seconds_ - logged_at_start_);
  total_->seconds += own;
  ++total_->calls;
  log_->logged_seconds_ += own;
}

}  // namespace pudwr
