// What can be drawn of a problem: its marks, and its fields and outputs at a tiling's places.
#pragma once

#include "fem/drawing/tiling.hpp"
#include "fem/statement/statement.hpp"

namespace pudwr::detail {

std::vector<drawing::Quantity> quantities_in(const Statement& statement);
/// `peaks` has, for each goal, the place of its maximum.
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
