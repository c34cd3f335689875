// Data are the parts of an integrand that need no field. A Gauss rule only samples them. Where they
// are rough it can be given fitted values instead: those of the polynomial with the same moments on
// the cell, with which it integrates data times polynomial exactly. See fem/data/fitter.hpp.
#pragma once

#include "fem/form/form.hpp"

namespace pudwr::detail {

/// What a data node stands for.
enum class DataKind : int {
  sampled,
  fitted,
  doubt,     // by how much the fitted values may be off
  contrast,  // |d| (|d| / min |d| - 1) on a cell in which the data d jump or kink; else 0
};

Scalar data_node(const Scalar& formula, DataKind kind);

/// Wraps the largest subexpressions that need no field in data nodes, if they may be rough or cost
/// more to compute than to fetch.
Scalar mark_data(const Scalar& integrand);

/// Gathers all data that multiply each term into one node of that kind. For a doubt, terms without
/// data are dropped; for a contrast, all but those in the unknown's gradient.
Form with_data(const Form& form, DataKind kind);

/// Fits the terms without the unknown. Fitted coefficients could make a matrix indefinite.
Form with_fitted_loads(const Form& residual);

}  // namespace pudwr::detail
