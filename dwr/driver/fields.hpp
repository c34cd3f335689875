// Writes a level's fields and outputs in the VTU format of ParaView.
#pragma once

#include <filesystem>

#include "dwr/symbolic/level_solution.hpp"
#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// Writes a VTU file. With `is_frame`, it holds only the enriched solution, under the fields' plain
/// names.
void write_fields(const std::filesystem::path& file, const Equation& equation,
                  const std::vector<Output>& outputs, const LevelSolution& solution,
                  int base_degree, bool is_frame = false);

}  // namespace pudwr::detail
