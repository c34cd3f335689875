// The solves of a search, seen as functions with error bars. Their variables are the unknowns,
// followed by the dimensions that sensitivities are taken by.
#pragma once

#include "mesh/support/vector.hpp"
#include "pudwr/search.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {

/// Values with error bars. A missing error bar is infinite.
struct Measured {
  Vector values;
  Vector bars;
};

/// Thrown when the search cannot continue, with the reason.
struct SearchEnd {
  Ending ending;
  std::string reason{};
};

class Trials {
 public:
  using Observer = std::function<void(const Search::Values&, const Level&)>;
  struct Outcome {
    Measured goals;  // the problem's, then the derived ones
    Measured conditions;
  };

  /// `search` and `options` must outlive this object. Throws InputError for an ill-posed search.
  Trials(const Search& search, const Options& options, Observer observe);

  const Vector& start() const { return start_; }
  const std::vector<Unknown>& unknowns() const { return search_.unknowns; }
  /// The change in a variable over which results change by about their own magnitude.
  double scale_of(std::size_t variable, const Vector& x) const;
  std::string describe(const Vector& x) const;

  /// Solves at x, and keeps the computation as the answer so far. Throws SearchEnd after the time
  /// limit, as do the other functions that solve.
  Outcome at(const Vector& x, int digits);
  /// For an optimum: the goal to minimise (negated for a maximum), and its gradient by the
  /// unknowns.
  bool has_objective() const { return sign_ != 0; }
  double objective(const Vector& x, int digits);
  /// What must vanish: the conditions, or the gradient. It is less accurate unless `needs_bars`.
  Outcome residual_at(const Vector& x, int digits, bool needs_bars);

  /// What kept the last solve from reaching its digits, if anything did.
  Ending obstacle() const { return obstacle_; }
  /// With the goals of the last call of `at`, and the unknowns there, all without bars.
  SearchResult take_result();

 private:
  Search::Values named(const Vector& x) const;
  Computation solve_problem(const Problem& problem, const Vector& x, int digits);
  Measured goals_at(const Vector& x, int digits);
  Measured slopes(std::size_t variable, const Vector& x, int digits, bool needs_bars);
  Measured difference(std::size_t variable, Vector x, double step, int digits);

  const Search& search_;
  const Options& options_;
  Observer observe_;
  std::vector<std::string> variables_;
  Vector start_;
  std::size_t objective_ = 0;
  double sign_ = 0;
  Stopwatch watch_;
  int solves_ = 0;
  Ending obstacle_ = Ending::none;
  std::optional<SearchResult> last_;
};

}  // namespace pudwr::detail
