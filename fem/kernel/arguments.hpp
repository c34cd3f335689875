// The finite element functions that a form is evaluated with.
#pragma once

#include <vector>

#include "fem/form/form.hpp"
#include "fem/hp/space.hpp"
#include "fem/hp/sparse_matrix.hpp"

namespace pudwr::detail {

/// The finite element function that is substituted for the symbols of one Role in a form.
struct Argument {
  Role role;
  const Space* space;
  ConstView values;
};
using Arguments = std::vector<Argument>;

}  // namespace pudwr::detail
