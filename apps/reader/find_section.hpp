// Reads [find], and the goals that contain a sensitivity to a dimension of the domain.
#pragma once

#include "apps/reader/scope.hpp"
#include "pudwr/search.hpp"

namespace pudwr::app {

/// The search without its `state` function; nothing if the file needs no search.
std::optional<Search> read_search(const Document& document, Scope& scope);

/// The problem, with the conditions and the derived goals.
Trial read_trial(const Document& document, Scope& scope, const Problem& problem);

}  // namespace pudwr::app
