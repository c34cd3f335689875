// A search in several unknowns: Newton's method from several starting points. It may miss other
// roots or a better optimum.
#pragma once

#include "dwr/search/answer.hpp"

namespace pudwr::detail {

/// Finds a root from the first starting point that leads to one, or the best optimum over all
/// starting points. Throws SearchEnd on failure.
void search_from_several_starts(Trials& trials, int digits, SearchAnswer& answer);

}  // namespace pudwr::detail
