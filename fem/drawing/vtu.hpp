// VTK's XML format for unstructured grids, with binary arrays.
#pragma once

#include <filesystem>

#include "fem/drawing/sampling.hpp"

namespace pudwr::detail {

struct VtuField {
  std::string name;
  /// A scalar, vector or matrix. Vectors and matrices are padded to three dimensions, as VTK
  /// expects.
  std::vector<SymbolicExpression> entries;
  Argument function;
};

struct VtuCellData {
  std::string name;
  ConstView values;
};

/// Writes Lagrange cells of the given degree plus their extra degree, so that curved cells and high
/// degrees are drawn exactly. Each leaf's depth is the cell data "level".
void write_vtu(const std::filesystem::path& file, const std::shared_ptr<const Forest>& forest,
               int degree, const std::vector<Measure>& supports,
               const std::vector<VtuField>& fields, const std::vector<VtuCellData>& cell_data);

}  // namespace pudwr::detail
