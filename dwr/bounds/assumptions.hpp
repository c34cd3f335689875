// Checks the assumptions of the theorem in docs/guaranteed.md. If one is violated, no bound is
// computed, and an InputError names the assumption.
#pragma once

#include "dwr/symbolic/goals.hpp"
#include "fem/statement/model.hpp"

namespace pudwr::detail {

[[noreturn]] void refuse_guarantee(const std::string& assumption);

/// Checks the assumptions that do not depend on the mesh.
void require_provable(const Model& model, const Goals& goals);

/// For each cell, the extra Gauss points needed to integrate the data and the cell's map to
/// round-off; -1 if the cell is too large for any number to suffice.
std::vector<int> extra_gauss_points(const Forest& forest, const Equation& equation,
                                    const Goals& goals);

/// Refines the forest until extra_gauss_points() finds no cell that is too large.
Forest with_integrable_data(Forest forest, const Equation& equation, const Goals& goals);

}  // namespace pudwr::detail
