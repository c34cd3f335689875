// VTK's XML format for unstructured grids, with binary arrays.
#pragma once

#include <filesystem>

#include "fem/space.hpp"

namespace pudwr::detail {

struct VtuField {
  std::string name;
  const Space* space;
  ConstView values;
  int first_component;
  int component_count;  // a vector gets a zero third component, as VTK's filters expect
};

struct VtuCellData {
  std::string name;
  ConstView values;
};

/// Writes cells of the given degree, so that curved cells and higher degrees are drawn as they
/// are, and each leaf's depth as the cell data "level".
void write_vtu(const std::filesystem::path& file, const std::shared_ptr<const Forest>& forest,
               int degree, const std::vector<VtuField>& fields,
               const std::vector<VtuCellData>& cell_data);

}  // namespace pudwr::detail
