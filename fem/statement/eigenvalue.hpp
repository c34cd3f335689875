// An eigenproblem is a nonlinear equation: the eigenvalue is one more unknown, and a condition on
// the mode's size, and for a complex one its phase, one more equation.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

struct NearestEigenvalue {
  std::complex<double> target;
  /// For each component that is a real part, that of the imaginary one; else -1.
  std::vector<int> imaginary_parts;
  /// The residual's factor of minus the eigenvalue's imaginary part.
  Form turned_mass;
  /// The integral of the mode's squared size, which is 1; and the parts of that of the mode times a
  /// fixed weight, which is real and positive.
  Form size;
  std::array<Form, 2> moment;
};

/// Throws InputError unless the residual has the form that this kind of eigenvalue needs.
void make_eigenproblem(Equation& equation, const Statement& statement,
                       const StatedField& eigenvalue);

}  // namespace pudwr::detail
