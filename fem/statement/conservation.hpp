// A term c(u) dt(u) v is the time derivative of the stored quantity H(u) v, with H' = c. In this
// form a jump in time is H(u+) - H(u-), which conserves H even if c has a narrow peak between the
// two values.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

struct Conservation {
  SymbolicExpression rest;    // the residual without those terms, and with the initial values of H
  SymbolicExpression stored;  // the integrals of H(u) v
  bool varies_in_space = false;
};

/// Rewrites c(u) dt(u) as dt(H(u)) for each field whose coefficient c depends on that field, and
/// otherwise only on position. Call this before the initial values are substituted into dt(u).
Conservation conservative_form(const Statement& statement);

}  // namespace pudwr::detail
