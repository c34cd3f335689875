// Evaluates the goals and conditions of a search at given parameters x, by solving the PDE. The
// vector x holds the unknowns, followed by the parameters for which sensitivities are requested.
#pragma once

#include "dwr/search/goal_batch.hpp"
#include "dwr/search/measured.hpp"
#include "pudwr/search.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {

/// Thrown when the search cannot continue, with the reason.
struct SearchEnd {
  Ending ending;
  std::string reason{};
};

class Trials {
 public:
  using Observer = std::function<void(const Search::Values&, const Level&)>;
  struct Outcome {
    // The problem's own goals, followed by the derived goals, which are formulas of those.
    Measured goals;
    Measured conditions;
  };
  struct Point {
    Vector x;
    ValueWithBar merit;
  };

  /// `search` and `options` must outlive this object. Throws InputError for an ill-posed search.
  Trials(const Search& search, const Options& options, Observer observe);

  const Vector& start() const { return start_; }
  const std::vector<Unknown>& unknowns() const { return search_.unknowns; }
  /// A variable's typical scale: the change in it that is assumed to change the goals by 100
  /// percent.
  double scale_of(std::size_t variable, const Vector& x) const;
  /// Divides the unknowns' scales by `factor`. Used when a goal varies over much shorter distances.
  void zoom_in(double factor) { zoom_ *= factor; }
  std::string describe(const Vector& x) const;

  bool has_objective() const { return sign_ != 0; }
  /// For an optimum: the goal to minimise, which for a maximum is negated.
  ValueWithBar objective_of(const Measured& goals) const;
  /// The function that a search in one unknown scans: the objective for an optimum, or the
  /// condition for a root.
  ValueWithBar criterion_of(const Outcome& outcome) const;
  /// How good a point is, where less is better: the objective for an optimum, or the sum of the
  /// conditions' magnitudes for a root.
  ValueWithBar merit_of(const Outcome& outcome) const;
  /// Among all points tried, the one with the least sum of merit_of and its error bar.
  const Point& best() const { return best_; }

  // All functions below that solve the PDE throw SearchEnd once the time limit has passed.

  /// Solves at x, and keeps this computation as the one that take_result() returns.
  Outcome at(const Vector& x, int digits);
  /// Calls at(), unless the kept computation is already at x with at least these digits.
  void keep(const Vector& x, int digits);
  /// As at(), but keeps the computation only if x is the best point so far.
  Outcome sample(const Vector& x, int digits);
  /// Like sample(), but returns nothing if the problem is invalid at x or has no solution.
  std::optional<Outcome> try_sample(const Vector& x, int digits);
  /// Whether the unknowns occur only in goals, so that one solve can evaluate many points x.
  bool shares_solves() const { return search_.varies_only_goals; }
  /// If shares_solves(), computes the goals at many points in one solve and caches them for
  /// sample(). Otherwise does nothing.
  void solve_together(const std::vector<Vector>& points, int digits);
  /// Solves at x, and returns in `conditions` the residual for Newton's method: the conditions for
  /// a root, or the objective's gradient. Without `needs_bars`, the gradient is cheaper and less
  /// accurate.
  Outcome residual_at(const Vector& x, int digits, bool needs_bars);

  /// Why the last solve did not reach its digits, or Ending::none if it did.
  Ending obstacle() const { return obstacle_; }
  /// Hands over the kept computation, with its goals and the unknowns' values. Their error bars are
  /// cleared, for the caller to set.
  SearchResult take_result();

 private:
  Search::Values named(const Vector& x) const;
  Computation solve_problem(const Problem& problem, const Vector& x, int digits);
  Outcome evaluate(const Vector& x, int digits, bool must_keep);
  Outcome with_formulas(const Trial& trial, Measured goals, const Vector& x, int digits);
  void keep_computation(Computation computation, const Trial& trial, const Outcome& outcome,
                        const Vector& x);
  void remember(const Problem& problem, const Level& level, int digits);
  Measured slopes(std::size_t variable, const Vector& x, int digits, bool needs_bars);

  const Search& search_;
  const Options& options_;
  Observer observe_;
  std::vector<std::string> variables_;
  Vector start_;
  std::size_t objective_ = 0;
  double sign_ = 0;
  double zoom_ = 1;
  Stopwatch watch_;
  int solves_ = 0;
  bool is_finishing_ = false;
  Ending obstacle_ = Ending::none;
  std::size_t goal_count_ = 0;
  Point best_;
  GoalCache cache_;
  std::optional<SearchResult> kept_;
  Vector kept_x_;
  int kept_digits_ = 0;
};

}  // namespace pudwr::detail
