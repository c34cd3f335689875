// A level is a composition of four parts: a level solver, checks, a refiner and a stopping
// criterion (stopping/criterion.hpp). None knows another. See docs/architecture.md.
//
// `Solved` is a solved level while its matrices and forms are at hand: StationaryLevel or
// TransientLevel. It has a `grid`, a `solution` and a `record`, and names the types `Grid` and
// `ReferenceGrid`.
#pragma once

#include "dwr/level/formulation.hpp"
#include "dwr/level/record.hpp"

namespace pudwr::detail {

/// The enriched solution at the end of a step.
struct Frame {
  double time;
  Vector u;
  std::shared_ptr<const Space> space;
  std::shared_ptr<const Formulation> formulation;  // on its coarse mesh
};

/// What is kept of a finished level. With time, the first two are those at the end.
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

  /// Steps 2 to 6 of the paper's Algorithm 3. `previous` is null on the first level. The solver may
  /// split a grid that is too coarse for any solution; otherwise it throws NoSolution.
  virtual std::unique_ptr<Solved> solve(const typename Solved::Grid& grid,
                                        const LevelResult* previous, Records earlier) = 0;
  /// Called before the checks, for a solver that has left out something that they need.
  virtual void complete(Solved& /*level*/) {}
  /// Called after the stopping criterion has been evaluated.
  virtual LevelResult finish(Solved& level) = 0;
};

/// What a check looks at.
template <class Solved>
struct Inspection {
  Solved& level;
  /// The finer grid for a reference solve; null if only the quick checks are wanted.
  const typename Solved::ReferenceGrid* reference_grid;

  const LevelRecord& record() const { return level.record; }
};

/// A check adds what it finds to the findings of the checks before it.
template <class Solved>
using Check = void (*)(const Inspection<Solved>&, Findings&);

template <class Solved>
class Refiner {
 public:
  using Grid = typename Solved::Grid;
  virtual ~Refiner() = default;

  /// A better grid for the same level, if the planned one has given no solution (`level` is null)
  /// or a useless one. It is asked once for each level.
  virtual std::optional<Grid> second_attempt(const Grid& /*planned*/, Solved* /*level*/,
                                             const LevelResult* /*previous*/) {
    return std::nullopt;
  }
  /// The error of J(u2) that the indicators let one expect, if this refiner can tell. It may call
  /// `quick_checks`, and may replace the level's indicators by its own.
  virtual std::optional<Forecast> forecast(Solved& /*level*/,
                                           const std::function<Findings()>& /*quick_checks*/) {
    return std::nullopt;
  }
  virtual typename Solved::ReferenceGrid reference_grid(const Solved& level) const = 0;
  /// Called after the checks, while the level is still at hand.
  virtual void learn(const Solved& /*level*/, const Findings& /*findings*/) {}

  /// Steps 7 and 8 of Algorithm 3.
  virtual Grid next_grid(const Grid& grid, const LevelResult& result,
                         const LevelRecord& record) = 0;
  /// The same with the user's marking.
  virtual Grid split(const Grid& grid, std::span<const std::size_t> marked) const = 0;
};

}  // namespace pudwr::detail
