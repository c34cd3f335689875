// Reads [find], and the goals that contain a sensitivity to a dimension of the domain.
#pragma once

#include "apps/reader/scope.hpp"
#include "pudwr/search.hpp"

namespace pudwr::app {

/// Reads the parameter search of [find], but leaves Search::state unset. Returns nothing if the
/// file needs no search.
std::optional<Search> read_search(const Document& document, Scope& scope);

/// Whether the search's unknowns affect only goals and conditions, and not the solution.
/// `overrides` are the values of --set.
bool varies_only_goals(const Search& search, const Document& document,
                       const std::vector<std::string>& overrides);

/// One trial of the search: the problem, the conditions of such_that, and the goals that are
/// computed from other goals.
Trial read_trial(const Document& document, Scope& scope, const Problem& problem);

}  // namespace pudwr::app
