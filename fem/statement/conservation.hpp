// A term c(u) dt(u) v is the rate of what is stored, H(u) v with H' = c. Written so, a jump in time
// is H(u+) - H(u-), and conserves H however narrow a feature c has between the two.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

struct Conservation {
  Scalar rest;    // the residual without those terms, and with the initial values of H
  Scalar stored;  // the integrals of H(u) v
  bool varies_in_space = false;
};

/// For a statement whose dt does not hold the initial values yet. It takes each field whose dt has
/// a factor that depends on that field, and else on the place alone.
Conservation conservative_form(const Statement& statement);

}  // namespace pudwr::detail
