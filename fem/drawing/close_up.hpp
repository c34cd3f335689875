// Builds a magnified view of the mesh's thinnest anisotropic cell, with the fields' profiles across
// it.
#pragma once

#include <optional>

#include "fem/drawing/quantities.hpp"

namespace pudwr::detail {

/// Returns nothing if all cells are thick enough to be visible in a picture of the whole domain.
std::optional<drawing::CloseUp> close_up_of(const Statement& statement, const Space& space,
                                            ConstView function);

}  // namespace pudwr::detail
