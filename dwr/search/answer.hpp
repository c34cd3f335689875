// What a search has found, and the rules by which all kinds of search judge it.
#pragma once

#include "dwr/search/trials.hpp"

namespace pudwr::detail {

/// It is filled in as the search goes, and so survives a SearchEnd.
struct SearchAnswer {
  Measured measured;  // the goals, then the unknowns
  std::vector<std::string> warnings;
};

/// The factor by which the worst error bar is too wide for the digits. A value that may be zero is
/// measured against its entry of `typical_sizes`.
double excess_of(const Measured& answer, const Vector& typical_sizes, int digits);

/// Runs a local search from x, and returns how it has ended. A failed solve ends it too.
SearchEnd ending_of(const Trials& trials, const Vector& x, const std::function<void()>& search);

SearchEnd optimum_at_end(const Trials& trials, std::size_t unknown, const Vector& x);

/// Where a local search for an optimum has ended, with or without success.
struct LocalOptimum {
  Vector x;
  Measured measured{};
  SearchEnd end{Ending::accurate};
  ValueWithBar objective{};
};

/// Takes the objective from the optimum's answer, or from a solve if it has none.
void set_objective(LocalOptimum& optimum, Trials& trials, int digits);

/// Those that no other beats by more than the error bars, in their order but successes first.
std::vector<LocalOptimum> best_of(std::vector<LocalOptimum> optima);

/// Makes the optimum the answer. Throws SearchEnd if its search failed, or if any point that was
/// tried is better.
void conclude_with(const LocalOptimum& optimum, Trials& trials, SearchAnswer& answer);

}  // namespace pudwr::detail
