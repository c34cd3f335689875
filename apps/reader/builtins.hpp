// The constants, functions and operators of problem files: a second door to pudwr::Expression.
#pragma once

#include <map>
#include <span>
#include <string>

#include "pudwr/expression.hpp"

namespace pudwr::app {

struct Builtin {
  std::size_t least_arguments;  // none for a constant
  std::size_t most_arguments;
  std::function<Expression(std::span<const Expression>)> call;
  /// For those that may take tags after their first argument.
  std::function<Expression(const Expression&, const std::vector<std::string>&)> call_with_tags{};
};

/// By name in lower case.
const std::map<std::string, Builtin>& builtins();

/// `sign` is in lower case.
Expression apply_operator(const std::string& sign, const Expression& a, const Expression& b);

/// In any case of letters; null if there is none.
const Builtin* find_builtin(const std::string& name);

}  // namespace pudwr::app
