// The constants, functions and operators of problem files, mapped to those of pudwr::Expression.
#pragma once

#include <map>
#include <span>
#include <string>

#include "pudwr/expression.hpp"

namespace pudwr::app {

struct Builtin {
  std::size_t least_arguments;  // zero for a constant
  std::size_t most_arguments;
  std::function<Expression(std::span<const Expression>)> call;
  /// Set for the functions that may take tags after their first argument.
  std::function<Expression(const Expression&, const std::vector<std::string>&)> call_with_tags{};
};

/// All built-in names, indexed in lower case.
const std::map<std::string, Builtin>& builtins();

/// Applies a binary operator, whose name `sign` is in lower case.
Expression apply_operator(const std::string& sign, const Expression& a, const Expression& b);

/// Looks a name up, ignoring case; null if it is not built in.
const Builtin* find_builtin(const std::string& name);

}  // namespace pudwr::app
