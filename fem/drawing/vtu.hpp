// VTK's XML format for unstructured grids, with binary arrays.
#pragma once

#include <filesystem>

#include "fem/drawing/sampling.hpp"

namespace pudwr::detail {

struct VtuField {
  std::string name;
  /// A scalar, vector or matrix. The last two are filled up to three dimensions, as VTK expects.
  std::vector<Scalar> entries;
  Argument function;
};

struct VtuCellData {
  std::string name;
  ConstView values;
};

/// Writes cells of the given degree and their extra one, so that curved cells and higher degrees
/// are drawn as they are, and each leaf's depth as the cell data "level".
void write_vtu(const std::filesystem::path& file, const std::shared_ptr<const Forest>& forest,
               int degree, const std::vector<Measure>& supports,
               const std::vector<VtuField>& fields, const std::vector<VtuCellData>& cell_data);

}  // namespace pudwr::detail
