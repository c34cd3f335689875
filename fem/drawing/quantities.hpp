// What can be drawn of a problem: its fields and outputs at a picture's sample points, and the
// marks for its boundary conditions and goals.
#pragma once

#include "fem/drawing/tiling.hpp"
#include "fem/statement/statement.hpp"

namespace pudwr::detail {

std::vector<drawing::Quantity> quantities_in(const Statement& statement);
/// The marks for the outline, boundary conditions, loads and goals. `peaks` has, for each goal, the
/// position of its maximum, if any.
std::vector<drawing::Mark> marks_in(const Statement& statement,
                                    const std::vector<std::optional<Point>>& peaks,
                                    std::size_t max_segments);

/// The global index of a field's component. Throws InputError.
int find_component(const Statement& statement, const std::string& name, int component);
Vector sample_component(const Tiling& tiling, const Space& space, ConstView function,
                        int component);
Vector sample_output(const Tiling& tiling, const Space& space, ConstView function,
                     const SymbolicExpression& output);

}  // namespace pudwr::detail
