// Inverse problems: which sizes, coefficients or loads give these goals? And shape sensitivities:
// how do the goals depend on a size of the domain? Both state the problem anew for each trial.
// pudwr.hpp does not include this header.
#pragma once

#include <map>

#include "pudwr/computation.hpp"

namespace pudwr {

struct Unknown {
  std::string name;
  double low = 0;
  double high = 0;
  double guess = 0;
  /// A known value to compare the result with. The search does not use it.
  std::optional<double> reference{};
};

/// The derivative of a goal with respect to one of Search::sizes or Search::unknowns.
Expression goal_slope(const std::string& goal, const std::string& by);

/// A formula of goal_value and goal_slope.
struct DerivedGoal {
  std::string name;
  Expression formula;
  std::optional<double> reference{};
};

struct Trial {
  Problem problem;
  /// Formulas of goal_value that are to vanish: one for each unknown, or none for an optimum.
  std::vector<Expression> conditions{};
  std::vector<DerivedGoal> derived{};
};

struct Search {
  using Values = std::map<std::string, double>;
  /// States the problem for these values of the unknowns and sizes. It may throw InputError if they
  /// are invalid.
  std::function<Trial(const Values&)> state;
  std::vector<Unknown> unknowns{};
  Values sizes{};
  /// The name of a goal to minimise or maximise, in place of conditions.
  std::string minimise{};
  std::string maximise{};
  /// Set it if the unknowns change nothing but goals and conditions. One solve then serves many
  /// values of them.
  bool varies_only_goals = false;
};

struct SearchResult {
  /// The computation at the values that were found.
  Computation computation;
  /// The computation's last level, with the derived goals and the unknowns appended to its goals.
  /// All bars include the unknowns' uncertainty. Ending::not_found comes with a warning that says
  /// why.
  Level level;
  int solves = 0;
};

/// Searches to Options::digits, or 6. With one unknown the search is global: it finds the root
/// nearest to the guess, or the best optimum in the range. With several it is local, and a warning
/// says so. `observe` is called after each solve.
SearchResult find(const Search& search, const Options& options = {},
                  const std::function<void(const Search::Values&, const Level&)>& observe = {});

}  // namespace pudwr
