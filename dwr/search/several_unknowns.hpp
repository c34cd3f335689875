// A search in several unknowns: Newton's method from several starting points. It is local.
#pragma once

#include "dwr/search/answer.hpp"

namespace pudwr::detail {

/// Finds the first root that a start leads to, or the best optimum that any does. Throws SearchEnd
/// if it cannot.
void search_from_several_starts(Trials& trials, int digits, SearchAnswer& answer);

}  // namespace pudwr::detail
