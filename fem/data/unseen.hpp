// Finds data that take values far beyond those that a cell's points meet.
#pragma once

#include "fem/form/form.hpp"

namespace pudwr::detail {

/// The leaves on which that holds for some largest part of a term that needs no field. They have
/// so many points across, and their extra degrees.
std::vector<Index> cells_with_unseen_data(const std::vector<Form::Term>& terms,
                                          const Forest& forest, int points);

}  // namespace pudwr::detail
