// What a Problem holds, and the checks that turn it into something that can be solved.
#pragma once

#include "dwr/goals.hpp"
#include "fem/equation.hpp"
#include "pudwr/options.hpp"

namespace pudwr::detail {

struct Model {
  std::shared_ptr<const CoarseMesh> mesh;
  Equation equation;
  std::vector<Goal> goals;
};

/// The model with its equation completed. Throws InputError if a part is missing or does not suit
/// the options.
Model completed(Model model, const Options& options);

/// Throws InputError if the expression holds a field that the model does not have.
void require_own_fields(const Model& model, const Scalar& scalar);

}  // namespace pudwr::detail
