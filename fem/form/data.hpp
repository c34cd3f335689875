// Data are the parts of an integrand that depend on no field. A Gauss rule only samples them.
// Non-smooth data can be replaced by the polynomial with the same moments on the cell, so that the
// rule integrates data times polynomial exactly. See fem/data/fitter.hpp.
#pragma once

#include "fem/form/form.hpp"

namespace pudwr::detail {

/// How the values of a data node at the quadrature points are obtained.
enum class DataKind : int {
  sampled,
  fitted,
  doubt,     // the error estimate of the moment-fitted values
  contrast,  // |d| (|d| / min |d| - 1) in cells where the data d have a jump or kink; else 0
};

SymbolicExpression data_node(const SymbolicExpression& formula, DataKind kind);

/// Wraps the maximal field-free subexpressions in data nodes, if they may be non-smooth or cost
/// more to compute than to load.
SymbolicExpression mark_data(const SymbolicExpression& integrand);

/// Collects the data factors of each term into one data node of the given kind. DataKind::doubt
/// drops the terms whose data are smooth; DataKind::contrast also drops those without the unknown's
/// gradient.
Form with_data(const Form& form, DataKind kind);

/// Uses fitted data only in the load terms, since fitted coefficients could make a matrix
/// indefinite.
Form with_fitted_loads(const Form& residual);

/// The same formula with no part marked as data.
SymbolicExpression without_data_nodes(const SymbolicExpression& formula);

}  // namespace pudwr::detail
