// Traces a NaN or an infinity back to the operation and the place that made it.
#pragma once

#include "fem/kernel/integrator.hpp"

namespace pudwr::detail {

/// A sentence such as "'log(u)' is not a number at (0.1, 0.2), where u = -1", or nothing if all the
/// expressions are finite on the whole quadrature set.
std::string find_non_finite(Patch& patch, const std::vector<SymbolicExpression>& expressions,
                            const Arguments& arguments,
                            const std::vector<std::string>& component_names);

/// The same search in a form. It examines the coefficients of the test and trial functions.
std::string find_non_finite(Integrator& integrator, const Form& form, const Arguments& arguments,
                            const std::vector<std::string>& component_names);

}  // namespace pudwr::detail
