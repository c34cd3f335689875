// The positions of a batch's points, and the Jacobians of its cells' maps there.
#pragma once

#include "fem/form/tape.hpp"
#include "fem/kernel/patch.hpp"

namespace pudwr::detail {

/// Fills the registers of `inputs`, which are symbols in Role::geometry.
void load_geometry(const Forest& forest, const Patch::Group& group,
                   const std::array<Index, lane_count>& cells, std::span<const Tape::Input> inputs,
                   Lanes* registers);

}  // namespace pudwr::detail
