// The local part of a search in one unknown. It narrows down a root or a minimum that the scan has
// found, until the unknown and the goals are accurate to the requested digits.
#pragma once

#include "dwr/search/answer.hpp"
#include "dwr/search/scan.hpp"

namespace pudwr::detail {

/// The requested digits. For a value that may be zero, they refer to its typical magnitude.
struct SearchAccuracy {
  int digits = 0;
  Vector typical_sizes;  // one for each goal, followed by one for the unknown
};

// enclose_root and enclose_minimum update `answer` after each improvement, and throw SearchEnd if
// the requested digits cannot be reached.

/// Encloses the root between two samples of opposite sign, so that its error bar needs no
/// derivative.
void enclose_root(Trials& trials, RootBracket bracket, const SearchAccuracy& accuracy,
                  Measured& answer);

/// Locates a smooth minimum as the root of an interpolant's derivative. A minimum at a kink is
/// enclosed between samples that are worse on both sides.
void enclose_minimum(Trials& trials, MinimumCandidate candidate, const SearchAccuracy& accuracy,
                     Measured& answer);

}  // namespace pudwr::detail
