// The level solver for a range of eigenvalues, eigenvalue(a to b). Each mode is solved as a
// stationary level with its own estimate and checks, on a common mesh. The modes of each space are
// computed once, as a block. The adaptive loop gets one merged level, with the goals of all modes,
// the sum of their indicators, and the solution of the highest mode.
#pragma once

#include <deque>

#include "dwr/stationary/stationary_solver.hpp"

namespace pudwr::detail {

class ModalSolver final : public LevelSolver<StationaryLevel> {
 public:
  explicit ModalSolver(const Formulation& formulation);

  std::unique_ptr<StationaryLevel> solve(const StationaryGrid& planned, const LevelResult* previous,
                                         Records earlier) override;
  void complete(StationaryLevel& level) override;
  LevelResult finish(StationaryLevel& level) override;

 private:
  struct ModeHistory {
    ModeHistory(int its_number, const Options& options) : number(its_number), solver(options) {}

    int number;
    StationarySolver solver;
    std::optional<LevelResult> result;
    std::vector<LevelRecord> records;
  };

  std::deque<ModeHistory> modes_;
  std::vector<Goal> goals_;  // all goals of the first mode, then of the second, and so on
};

/// Runs the checks on each mode of a level from ModalSolver, and merges their findings.
void check_each_mode(const Inspection<StationaryLevel>& inspection, Findings& findings);

}  // namespace pudwr::detail
