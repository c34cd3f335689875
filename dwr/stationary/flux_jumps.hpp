// Jumps and averages of a flux across the interior sides of the cells.
#pragma once

#include "fem/kernel/integrator.hpp"

namespace pudwr::detail {

/// Values at the Gauss points of each cell. A cell outside all integrated regions has none.
using CellSamples = std::vector<Vector>;

void add_samples(Integrator& integrator, const Measure& cells, const SymbolicExpression& expression,
                 const Arguments& arguments, CellSamples& samples);

/// The flux of one component's equation: the factor of the test function's gradient in the form.
std::array<CellSamples, 2> flux_of(Integrator& integrator, const Form& form, int component,
                                   const Arguments& arguments);

/// For each cell, over its inner sides: the integral of the squared jump of the normal flux.
Vector squared_flux_jumps(const Forest& forest, const std::array<CellSamples, 2>& flux);
/// For each cell, over its inner sides: the integral of the averaged outward flux, times a
/// continuous weight.
Vector mean_outflows(const Forest& forest, const std::array<CellSamples, 2>& flux,
                     const CellSamples& weight);

}  // namespace pudwr::detail
