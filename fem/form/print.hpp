// Expressions as text, for messages.
#pragma once

#include "fem/form/scalar.hpp"

namespace pudwr::detail {

/// In the syntax of problem files, with "..." for what lies deep inside.
std::string to_text(const Scalar& scalar, const std::vector<std::string>& component_names = {});

}  // namespace pudwr::detail
