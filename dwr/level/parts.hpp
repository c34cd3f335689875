// One refinement level is computed by four independent components: a level solver, checks, a
// refiner and a stopping criterion (stopping/criterion.hpp). See docs/architecture.md.
//
// The template parameter `Solved` is a solved level that still has its matrices and forms:
// StationaryLevel or TransientLevel. It has the members `grid`, `solution` and `record`, and
// defines the types `Grid` and `ReferenceGrid`.
#pragma once

#include "dwr/level/formulation.hpp"
#include "dwr/level/record.hpp"

namespace pudwr::detail {

/// The enriched solution at the end of a step.
struct Frame {
  double time;
  Vector u;
  std::shared_ptr<const Space> space;
  std::shared_ptr<const Formulation> formulation;  // the problem on the coarse mesh at that time
};

/// What is kept of a finished level. In a transient problem, `formulation` and `solution` are those
/// at the final time.
struct LevelResult {
  std::shared_ptr<const Formulation> formulation;
  LevelSolution solution;
  std::vector<Moment> history{};
  std::vector<Frame> frames{};
};

template <class Solved>
class LevelSolver {
 public:
  virtual ~LevelSolver() = default;

  /// Steps 2 to 6 of the paper's Algorithm 3. `previous` is null on the first level. If the grid is
  /// too coarse to have a solution, the solver either refines it or throws NoSolution.
  virtual std::unique_ptr<Solved> solve(const typename Solved::Grid& grid,
                                        const LevelResult* previous, Records earlier) = 0;
  /// Called before the checks, so that the solver can compute anything that the checks need and
  /// solve() has skipped.
  virtual void complete(Solved& /*level*/) {}
  /// Called after the stopping criterion has been evaluated.
  virtual LevelResult finish(Solved& level) = 0;
};

/// The input of a check.
template <class Solved>
struct Inspection {
  Solved& level;
  /// The finer grid for a reference solve; null if only the quick checks are wanted.
  const typename Solved::ReferenceGrid* reference_grid;

  const LevelRecord& record() const { return level.record; }
};

/// A check appends its findings to those of the checks before it.
template <class Solved>
using Check = void (*)(const Inspection<Solved>&, Findings&);

template <class Solved>
class Refiner {
 public:
  using Grid = typename Solved::Grid;
  virtual ~Refiner() = default;

  /// Proposes another grid for the same level, if the planned grid has given no solution (`level`
  /// is null) or an unusable one. Called once for each level.
  virtual std::optional<Grid> second_attempt(const Grid& /*planned*/, Solved* /*level*/,
                                             const LevelResult* /*previous*/) {
    return std::nullopt;
  }
  /// Predicts the error of J(u2) from the indicators, if this refiner can. It may run
  /// `quick_checks`, the checks without a reference solve, and may replace the level's indicators.
  virtual std::optional<Forecast> forecast(Solved& /*level*/,
                                           const std::function<Findings()>& /*quick_checks*/) {
    return std::nullopt;
  }
  /// The finer grid on which a reference solve checks this level.
  virtual typename Solved::ReferenceGrid reference_grid(const Solved& level) const = 0;
  /// Called after the checks, so that their findings can guide the next refinement.
  virtual void learn(const Solved& /*level*/, const Findings& /*findings*/) {}

  /// Marks and refines: steps 7 and 8 of the paper's Algorithm 3.
  virtual Grid next_grid(const Grid& grid, const LevelResult& result,
                         const LevelRecord& record) = 0;
  /// Refines the cells that the user has marked.
  virtual Grid split(const Grid& grid, std::span<const std::size_t> marked) const = 0;
};

}  // namespace pudwr::detail
