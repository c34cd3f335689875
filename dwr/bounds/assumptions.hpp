// What the theorem in docs/guaranteed.md asks of a problem. A bound that is almost guaranteed is
// none, so each failure is an InputError that names the assumption.
#pragma once

#include "dwr/symbolic/goals.hpp"
#include "fem/statement/model.hpp"

namespace pudwr::detail {

[[noreturn]] void refuse_guarantee(const std::string& assumption);

/// All that the formulas alone can tell.
void require_provable(const Model& model, const Goals& goals);

/// For each cell: how many Gauss points beyond those for its polynomials integrate data and map to
/// rounding; -1 if the cell is too large for any.
std::vector<int> extra_gauss_points(const Forest& forest, const Equation& equation,
                                    const Goals& goals);

/// Split until that is nowhere so.
Forest with_integrable_data(Forest forest, const Equation& equation, const Goals& goals);

}  // namespace pudwr::detail
