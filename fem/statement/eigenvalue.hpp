// An eigenproblem is treated as a nonlinear equation. The eigenvalue is one more unknown, and the
// mode's normalisation (and, if it is complex, its phase) gives one more equation.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

struct NearestEigenvalue {
  std::complex<double> target;
  /// For each component that is a real part, the index of its imaginary part; else -1.
  std::vector<int> imaginary_parts;
  /// The form that multiplies minus the eigenvalue's imaginary part in the residual.
  Form turned_mass;
  /// The forms that normalise the mode. `size` is its squared L2 norm, which is set to 1. `moment`
  /// has the real and imaginary parts of its integral against a fixed weight, which is made real
  /// and positive.
  Form size;
  std::array<Form, 2> moment;
};

/// The indices a, ..., b of a range that is declared as eigenvalue(a to b); empty for any other
/// problem.
std::vector<int> mode_numbers(const Statement& statement);
std::string goal_name_for_mode(const std::string& goal, int number);
/// The index of eigenvalue `number` in the equivalent real problem, where each complex mode u
/// counts twice, as u and as i u.
int real_index(const Statement& statement, int number);

/// Throws InputError unless the residual has the form that this kind of eigenvalue needs.
void make_eigenproblem(Equation& equation, const Statement& statement,
                       const StatedField& eigenvalue);

}  // namespace pudwr::detail
