// A search in one unknown parameter, which examines the parameter's whole range.
#pragma once

#include "dwr/search/answer.hpp"

namespace pudwr::detail {

/// Finds the root nearest to the guess, or the best optimum. Throws SearchEnd if it cannot.
void search_whole_range(Trials& trials, int digits, SearchAnswer& answer);

}  // namespace pudwr::detail
