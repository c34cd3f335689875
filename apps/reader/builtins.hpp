// The constants, functions and operators of problem files: a second door to pudwr::Expression.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>

#include "pudwr/expression.hpp"

namespace pudwr::app {

struct Builtin {
  std::size_t least_arguments;  // none for a constant
  std::size_t most_arguments;
  std::function<Expression(std::span<const Expression>)> call;
  /// For those that may take a tag as their second argument.
  std::function<Expression(const Expression&, const std::string&)> call_with_tag{};
};

/// By name in lower case.
const std::map<std::string, Builtin>& builtins();

/// `sign` is in lower case.
Expression apply_operator(const std::string& sign, const Expression& a, const Expression& b);

}  // namespace pudwr::app
