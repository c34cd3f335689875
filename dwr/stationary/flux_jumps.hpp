// What a flux does across the inner sides of the cells.
#pragma once

#include "fem/kernel/integrator.hpp"

namespace pudwr::detail {

/// At the Gauss points of each cell; a cell that no measure holds has none.
using CellSamples = std::vector<Vector>;

void add_samples(Integrator& integrator, const Measure& cells, const Scalar& expression,
                 const Arguments& arguments, CellSamples& samples);

/// The factor of the test function's gradient in a form, for one component.
std::array<CellSamples, 2> flux_of(Integrator& integrator, const Form& form, int component,
                                   const Arguments& arguments);

/// For each cell, over its inner sides: the integral of the squared jump of the normal flux.
Vector squared_flux_jumps(const Forest& forest, const std::array<CellSamples, 2>& flux);
/// And that of the mean outward flux of both banks, times a continuous weight.
Vector mean_outflows(const Forest& forest, const std::array<CellSamples, 2>& flux,
                     const CellSamples& weight);

}  // namespace pudwr::detail
