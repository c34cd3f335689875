#include "apps/cli/sweep_jobs.hpp"

#include <algorithm>
#include <cstring>
#include <deque>
#include <map>

#include "apps/cli/child_processes.hpp"
#include "apps/cli/sweep_solver.hpp"
#include "pudwr/libraries.hpp"
#include "pudwr/process.hpp"
#include "pudwr/system.hpp"

namespace pudwr::app {
namespace {

/// Serialises values to bytes, or reads them back. Both ends of the pipe are the same program, so
/// numbers are copied in their native representation.
struct PipeMessage {
  std::string bytes{};
  bool is_read = false;
  std::size_t position = 0;

  template <class Number>
  requires std::is_scalar_v<Number>
  void pass(Number& number) { pass_bytes(&number, sizeof number); }

  void pass(std::string& text) {
    pass_size(text);
    pass_bytes(text.data(), text.size());
  }

  void pass(SweepRow::Answer& answer) {
    pass_all(answer.goal, answer.value, answer.error_bar, answer.text);
  }

  void pass(SweepRow& row) {
    pass_all(row.value, row.outcome, row.message, row.answers, row.dofs, row.seconds,
             row.file_warnings, row.warnings, row.summary, row.lacked_memory);
  }

  template <class Item>
  void pass(std::vector<Item>& items) {
    pass_size(items);
    for (Item& item : items) pass(item);
  }

  void pass_all(auto&... values) { (pass(values), ...); }

  void pass_size(auto& container) {
    std::size_t size = container.size();
    pass(size);
    container.resize(size);
  }

  void pass_bytes(void* place, std::size_t count) {
    if (is_read) {
      position += bytes.copy(static_cast<char*>(place), count, position);
    } else {
      bytes.append(static_cast<const char*>(place), count);
    }
  }
};

class JobQueue {
 public:
  JobQueue(const CommandLine& line, const SweepValues& sweep, SweepBudget budget)
      : line_(line),
        sweep_(sweep),
        budget_(budget),
        jobs_(std::min<std::size_t>(line.jobs, sweep.values.size())) {}

  /// Starts as many jobs as are allowed, and waits briefly for results.
  void advance() {
    start_jobs();
    for (ChildProcesses::Ended& ended : children_.collect()) {
      SweepRow row = read_row(ended);
      if (!row.has_answer() && was_interrupted()) continue;
      if (row.lacked_memory && jobs_ > 1 && !runs_alone_) {
        retries_.push_back(ended.number);
      } else {
        finished.emplace(ended.number, std::move(row));
      }
    }
  }

  std::map<std::size_t, SweepRow> finished;
  std::string album;

 private:
  /// Each job has an equal share of the memory. A value that needs more is solved again alone, with
  /// all of it, so that the number of jobs does not change which values reach their accuracy.
  void start_jobs() {
    if (children_.running() == 0) runs_alone_ = false;
    if (!retries_.empty() && children_.running() == 0) {
      runs_alone_ = start(retries_.front(), budget_.bytes);
      retries_.pop_front();
    }
    while (retries_.empty() && !runs_alone_ && children_.running() < jobs_ &&
           next_ < sweep_.values.size() &&
           start(next_, budget_.bytes / static_cast<double>(jobs_))) {
      ++next_;
    }
  }

  bool start(std::size_t index, double bytes) {
    if (children_.start(index, [&] { return solve_as_child(index, bytes); })) return true;
    if (children_.running() > 0) return false;
    throw ComputationError(std::string("cannot start a process: ") + std::strerror(errno));
  }

  std::string solve_as_child(std::size_t index, double bytes) const {
    const ThreadCount threads(budget_.threads);
    ProgressLine progress(false);
    reserve_blas_workspace();
    limit_memory(bytes);
    keep_freed_memory(budget_.threads);
    SweepSolver solver(line_, sweep_.name, progress);
    SweepRow row = solver.solve_for(sweep_.values[index]);
    std::string pictures;
    try {
      if (index + 1 == sweep_.values.size()) pictures = solver.album();
    } catch (const std::bad_alloc&) {
      row.warnings.emplace_back("max_memory left no room for the report's pictures");
    }
    PipeMessage message;
    message.pass_all(row, pictures);
    return std::move(message.bytes);
  }

  SweepRow read_row(ChildProcesses::Ended& ended) {
    if (!ended.failure.empty()) {
      SweepRow row =
          row_without_answer(sweep_.name, sweep_.values[ended.number], SweepRow::Outcome::failed,
                             "the process for this value ended " + ended.failure);
      row.lacked_memory = ended.lacked_memory;
      return row;
    }
    SweepRow row;
    std::string pictures;
    PipeMessage{.bytes = std::move(ended.output), .is_read = true}.pass_all(row, pictures);
    if (ended.number + 1 == sweep_.values.size()) album = std::move(pictures);
    return row;
  }

  const CommandLine& line_;
  const SweepValues& sweep_;
  SweepBudget budget_;
  std::size_t jobs_;
  std::size_t next_ = 0;
  std::deque<std::size_t> retries_;
  bool runs_alone_ = false;
  ChildProcesses children_;
};

}  // namespace

std::string solve_in_jobs(const CommandLine& line, const SweepValues& sweep, SweepBudget budget,
                          const std::function<void(std::size_t, SweepRow)>& take_row) {
  JobQueue queue(line, sweep, budget);
  for (std::size_t next = 0; next < sweep.values.size() && !was_interrupted();) {
    queue.advance();
    for (; queue.finished.contains(next); ++next) {
      take_row(next, std::move(queue.finished.extract(next).mapped()));
    }
    interrupt_if_orphaned();
  }
  for (auto& [index, row] : queue.finished) take_row(index, std::move(row));
  return std::move(queue.album);
}

}  // namespace pudwr::app
