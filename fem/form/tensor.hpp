// The contents of a public Expression: an array of scalar expression graphs. The graphs themselves
// know nothing of vectors or matrices.
#pragma once

#include "fem/form/algebra.hpp"
#include "pudwr/expression.hpp"

namespace pudwr::detail {

/// 2^rank entries, the last index running fastest.
struct Tensor {
  int rank = 0;
  std::vector<SymbolicExpression> entries;
  std::vector<SymbolicExpression> imaginary{};  // empty if it is real
};

/// The entries of a real expression. Throws InputError if it is complex.
const std::vector<SymbolicExpression>& entries_of(const Expression& a);
inline Expression to_expression(const SymbolicExpression& scalar) {
  return Expression(Tensor{0, {scalar}});
}
/// The expression whose entry i is entry(i).
Expression tabulate(int rank, const std::function<SymbolicExpression(int)>& entry);

/// "a scalar", "a vector", "a matrix".
std::string shape_name(int rank);
/// These throw InputError, naming `what`, if the shape is wrong.
const SymbolicExpression& scalar_of(const Expression& a, const std::string& what);
void require_rank(const Expression& a, int rank, const std::string& what);
void require_same_shape(const Expression& a, const Expression& b, const std::string& what);

/// Throws InputError, naming `what`, if the expression uses anything but `allowed`.
void require_only(const SymbolicExpression& scalar, Uses allowed, const std::string& what);

}  // namespace pudwr::detail
