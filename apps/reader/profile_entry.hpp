// `name = along(...)` in [outputs].
#pragma once

#include "apps/reader/scope.hpp"
#include "pudwr/problem.hpp"

namespace pudwr::app {

/// Whether the entry calls along(...). False if the user has given the name `along` a meaning of
/// their own.
bool is_profile(const Entry& entry, const Document& document);
/// Call this after the constraints are read, since a profile may show their multipliers.
void read_profiles(const Document& document, Scope& scope, Problem& problem);

}  // namespace pudwr::app
