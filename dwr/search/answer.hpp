// The result of a search for unknown parameters, and the acceptance tests that all searches use.
#pragma once

#include "dwr/search/trials.hpp"

namespace pudwr::detail {

/// The result of a search. It is updated during the search, so a partial result remains if
/// SearchEnd is thrown.
struct SearchAnswer {
  Measured measured;  // the values of the goals, followed by those of the unknowns
  std::vector<std::string> warnings;
};

/// The largest ratio of an error bar to the error that the requested digits allow; at most 1 means
/// success. If a bar contains zero, the digits refer to the value's entry in `typical_sizes`.
double excess_of(const Measured& answer, const Vector& typical_sizes, int digits);

/// Calls `search`, a local search from x, and returns how it ended. A failed solve is returned as
/// Ending::not_found; only the time limit is passed on as an exception.
SearchEnd ending_of(const Trials& trials, const Vector& x, const std::function<void()>& search);

SearchEnd optimum_at_end(const Trials& trials, std::size_t unknown, const Vector& x);

/// Where a local search for an optimum has ended, with or without success.
struct LocalOptimum {
  Vector x;
  Measured measured{};
  SearchEnd end{Ending::accurate};
  ValueWithBar objective{};
};

/// Sets `optimum.objective` from the goals that its search measured, or from a new solve at
/// `optimum.x` if there are none.
void set_objective(LocalOptimum& optimum, Trials& trials, int digits);

/// Returns the optima that are as good as the best one within their error bars. Optima whose search
/// succeeded come first; otherwise the order is kept.
std::vector<LocalOptimum> best_of(std::vector<LocalOptimum> optima);

/// Makes the optimum the answer. Throws SearchEnd if its search failed, or if any point that was
/// tried is better.
void conclude_with(const LocalOptimum& optimum, Trials& trials, SearchAnswer& answer);

}  // namespace pudwr::detail
