// Solves a sweep's problem for one value after another.
#pragma once

#include "apps/cli/arguments.hpp"
#include "apps/cli/progress.hpp"
#include "apps/cli/sweep_values.hpp"
#include "apps/report/sweep_record.hpp"

namespace pudwr::app {

/// The problem at the first value for which it is valid. If there is none, the file or the swept
/// name is at fault, and the first value's error is thrown.
ProblemFile first_valid_problem(const CommandLine& line, const SweepValues& sweep);

/// The row of a value that has no answer.
SweepRow row_without_answer(const std::string& name, double value, SweepRow::Outcome outcome,
                            const std::string& message);

class SweepSolver {
 public:
  SweepSolver(const CommandLine& line, std::string name, ProgressLine& progress)
      : line_(line), name_(std::move(name)), progress_(progress) {}

  /// Solves for one value, starting from the most recent solution. A failure is reported in the
  /// returned row.
  SweepRow solve_for(double value);
  /// The report's pictures of the most recent solution, as JSON; empty if there is none.
  std::string album() const;

 private:
  void run_to_end(Computation& computation);
  Computation solve_warm_or_cold(const ProblemFile& file);
  SweepRow answer_row(double value);

  const CommandLine& line_;
  std::string name_;
  ProgressLine& progress_;
  std::optional<Computation> solved_;
};

}  // namespace pudwr::app
