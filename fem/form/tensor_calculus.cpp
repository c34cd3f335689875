// The public expression language: products, matrix functions, grad and div.
#include "fem/form/complex.hpp"
#include "fem/form/derivative.hpp"
#include "fem/form/tensor.hpp"
#include "pudwr/error.hpp"

namespace pudwr {

using namespace detail;

Expression grad(const Expression& a) {
  if (is_complex(a)) return by_parts(a, grad);
  return tabulate(a.rank() + 1,
                  [&](int i) { return spatial_derivative(entries_of(a)[i / 2], i % 2); });
}

Expression div(const Expression& a) {
  if (is_complex(a)) return by_parts(a, div);
  if (a.rank() == 0) throw InputError("div needs a vector or a matrix, but got a scalar");
  return tabulate(a.rank() - 1, [&](int i) {
    return spatial_derivative(entries_of(a)[2 * i], 0) +
           spatial_derivative(entries_of(a)[2 * i + 1], 1);
  });
}

Expression curl(const Expression& a) {
  if (a.rank() > 1) throw InputError("curl needs a scalar or a vector, but got a matrix");
  const Expression slopes = grad(a);
  return a.rank() == 0 ? stack(slopes[1], -slopes[0]) : slopes[1][0] - slopes[0][1];
}

Expression dot(const Expression& a, const Expression& b) {
  if (is_complex(a) || is_complex(b)) return complex_product(a, b, dot);
  if (a.rank() == 0 || b.rank() == 0) {
    throw InputError("dot needs vectors or matrices, but got " + shape_name(a.rank()) + " and " +
                     shape_name(b.rank()) + "; multiply by a scalar with '*'");
  }
  const int columns = 1 << (b.rank() - 1);
  return tabulate(a.rank() + b.rank() - 2, [&](int entry) {
    const int i = entry / columns;
    const int j = entry % columns;
    return entries_of(a)[2 * i] * entries_of(b)[j] +
           entries_of(a)[2 * i + 1] * entries_of(b)[columns + j];
  });
}

Expression inner(const Expression& a, const Expression& b) {
  if (is_complex(a) || is_complex(b)) return complex_product(a, b, inner);
  require_same_shape(a, b, "the arguments of inner");
  SymbolicExpression sum = 0;
  for (int i = 0; i < 1 << a.rank(); ++i) sum = sum + entries_of(a)[i] * entries_of(b)[i];
  return to_expression(sum);
}

Expression outer(const Expression& a, const Expression& b) {
  if (is_complex(a) || is_complex(b)) return complex_product(a, b, outer);
  const int columns = 1 << b.rank();
  return tabulate(a.rank() + b.rank(),
                  [&](int i) { return entries_of(a)[i / columns] * entries_of(b)[i % columns]; });
}

Expression norm(const Expression& a) {
  return sqrt(real(inner(a, conj(a))) + detail::trace_in_norm);
}

Expression transpose(const Expression& matrix) {
  if (is_complex(matrix)) return by_parts(matrix, transpose);
  require_rank(matrix, 2, "the argument of transpose");
  return tabulate(2, [&](int i) { return entries_of(matrix)[2 * (i % 2) + i / 2]; });
}

Expression sym(const Expression& matrix) {
  require_rank(matrix, 2, "the argument of sym");
  return 0.5 * (matrix + transpose(matrix));
}

Expression trace(const Expression& matrix) {
  require_rank(matrix, 2, "the argument of trace");
  return matrix[0][0] + matrix[1][1];
}

Expression det(const Expression& matrix) {
  require_rank(matrix, 2, "the argument of det");
  return matrix[0][0] * matrix[1][1] - matrix[0][1] * matrix[1][0];
}

Expression inverse(const Expression& matrix) {
  require_rank(matrix, 2, "the argument of inverse");
  return stack(stack(matrix[1][1], -matrix[0][1]), stack(-matrix[1][0], matrix[0][0])) /
         det(matrix);
}

}  // namespace pudwr
