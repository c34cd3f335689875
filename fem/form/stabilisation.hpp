// Continuous elements have second derivatives only inside their cells. These may stabilise a weak
// form, but a term that needs them across edges would silently define a different equation.
#pragma once

#include "fem/form/form.hpp"

namespace pudwr::detail {

/// The equation that a weak form states for one test function, integrated by parts.
SymbolicExpression strong_residual(const SymbolicExpression& weak, int component);

/// Throws InputError unless there is a weak form beside the terms with second derivatives, and each
/// of those vanishes with cell_size or holds the weak form's own strong residual as a factor.
void require_weak_form(const Form& residual);

}  // namespace pudwr::detail
