// Expressions as text, for messages.
#pragma once

#include "fem/form/scalar.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {

using pudwr::to_text;

/// In the syntax of problem files, with "..." for what lies deep inside.
std::string to_text(const SymbolicExpression& scalar,
                    const std::vector<std::string>& component_names = {});

}  // namespace pudwr::detail
