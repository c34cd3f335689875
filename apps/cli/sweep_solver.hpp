// Solves a sweep's problem for one value after another.
#pragma once

#include "apps/cli/arguments.hpp"
#include "apps/cli/progress.hpp"
#include "apps/cli/sweep_values.hpp"
#include "apps/report/sweep_record.hpp"

namespace pudwr::app {

/// If no value gives a valid problem, the fault lies with the file or the name: this throws the
/// first value's error.
ProblemFile first_valid_problem(const CommandLine& line, const SweepValues& sweep);

/// The row of a value that has no answer.
SweepRow row_without_answer(const std::string& name, double value, SweepRow::Outcome outcome,
                            const std::string& message);

class SweepSolver {
 public:
  SweepSolver(const CommandLine& line, std::string name, ProgressLine& progress)
      : line_(line), name_(std::move(name)), progress_(progress) {}

  /// Starts from the solution for the last value that had an answer. A failure is told in the row.
  SweepRow solve_for(double value);
  /// The pictures of that last solution; empty if there is none.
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
