// The thinnest flat cell of a mesh, its surroundings, and the fields across it.
#pragma once

#include <optional>

#include "fem/drawing/quantities.hpp"

namespace pudwr::detail {

/// Nothing if no cell is too thin to show in a picture of the domain.
std::optional<drawing::CloseUp> close_up_of(const Statement& statement, const Space& space,
                                            ConstView function);

}  // namespace pudwr::detail
