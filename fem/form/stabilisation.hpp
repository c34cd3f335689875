// Checks the use of second derivatives. Continuous elements have them only inside their cells. That
// is enough to stabilise a weak form, but any other use would silently define a different equation,
// and is rejected.
#pragma once

#include "fem/form/form.hpp"

namespace pudwr::detail {

/// The strong form of the equation for one component's test function, from integrating the weak
/// form by parts.
SymbolicExpression strong_residual(const SymbolicExpression& weak, int component);

/// Throws InputError if the residual has second derivatives that are not stabilisation terms. Such
/// a term must accompany a weak form, and either vanish with cell_size or have that weak form's
/// strong residual as a factor.
void require_weak_form(const Form& residual);

}  // namespace pudwr::detail
