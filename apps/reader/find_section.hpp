// Reads [find], and the goals that contain a sensitivity to a dimension of the domain.
#pragma once

#include "apps/reader/scope.hpp"
#include "pudwr/search.hpp"

namespace pudwr::app {

/// The search without its `state` function; nothing if the file needs no search.
std::optional<Search> read_search(const Document& document, Scope& scope);

/// Whether only goals and conditions depend on the unknowns. `overrides` are the values of --set.
bool varies_only_goals(const Search& search, const Document& document,
                       const std::vector<std::string>& overrides);

/// The problem, with the conditions and the derived goals.
Trial read_trial(const Document& document, Scope& scope, const Problem& problem);

}  // namespace pudwr::app
