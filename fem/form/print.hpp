// Expressions as text, for messages.
#pragma once

#include "fem/form/scalar.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {

using pudwr::to_text;

/// Prints an expression in the syntax of problem files, with "..." for deeply nested parts.
std::string to_text(const SymbolicExpression& scalar,
                    const std::vector<std::string>& component_names = {});

}  // namespace pudwr::detail
