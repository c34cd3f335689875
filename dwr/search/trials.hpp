// The solves of a search, as functions with error bars of its variables: the unknowns, then the
// sizes.
#pragma once

#include "mesh/support/vector.hpp"
#include "pudwr/search.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {

/// A bar is infinite where there is none.
struct Measured {
  Vector values;
  Vector bars;
};

/// The search cannot go on. It says why.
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

  /// The first two must outlive it. Throws InputError for a search that is ill stated.
  Trials(const Search& search, const Options& options, Observer observe);

  const Vector& start() const { return start_; }
  const std::vector<Unknown>& unknowns() const { return search_.unknowns; }
  /// Over which a variable changes things by about their own size.
  double scale_of(std::size_t variable, const Vector& x) const;
  std::string describe(const Vector& x) const;

  /// Past the time limit they throw SearchEnd. This keeps its computation as the answer so far.
  Outcome at(const Vector& x, int digits);
  /// For an optimum: the goal that is to be least, with its sign; and its derivatives by the
  /// unknowns.
  bool has_objective() const { return sign_ != 0; }
  double objective(const Vector& x, int digits);
  /// What must vanish: the conditions, or those derivatives. Unless it `needs_bars`, it is rough.
  Outcome residual_at(const Vector& x, int digits, bool needs_bars);

  /// What kept the last solve from its digits, if anything did.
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
