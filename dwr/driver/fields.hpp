// A level's fields and outputs, for ParaView.
#pragma once

#include <filesystem>

#include "dwr/symbolic/level_solution.hpp"
#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// A frame has the enriched solution alone, under the fields' plain names.
void write_fields(const std::filesystem::path& file, const Equation& equation,
                  const std::vector<Output>& outputs, const LevelSolution& solution,
                  int base_degree, bool is_frame = false);

}  // namespace pudwr::detail
