// The values of an expression along a segment, or along the lines of a tag.
#pragma once

#include "fem/hp/space.hpp"
#include "fem/statement/statement.hpp"
#include "pudwr/picture.hpp"

namespace pudwr::detail {

/// Samples each of the statement's profiles, for a function of this space at this time.
std::vector<drawing::Profile> sample_profiles(const Statement& statement, const Space& space,
                                              ConstView function, double time);

}  // namespace pudwr::detail
