// The local part of a search in one unknown: encloses a root or a minimum that the scan has found,
// until the unknown and the goals have their digits.
#pragma once

#include "dwr/search/answer.hpp"
#include "dwr/search/scan.hpp"

namespace pudwr::detail {

/// The digits that are asked for, and what they refer to where a value may be zero.
struct SearchAccuracy {
  int digits = 0;
  Vector typical_sizes;  // of the goals, then of the unknown
};

// Both update `answer` as they go, and throw SearchEnd if it does not reach its digits.

/// The error bar of the root rests on a change of sign, so it needs no derivative.
void enclose_root(Trials& trials, RootBracket bracket, const SearchAccuracy& accuracy,
                  Measured& answer);

/// A smooth minimum is the root of an interpolant's derivative. One at a kink is enclosed by
/// samples that are worse on both sides.
void enclose_minimum(Trials& trials, MinimumCandidate candidate, const SearchAccuracy& accuracy,
                     Measured& answer);

}  // namespace pudwr::detail
