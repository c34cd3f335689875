// The engine's form of a mesh recipe.
#pragma once

#include "mesh/forest/forest.hpp"
#include "tests/manufactured/manufactured.hpp"

namespace pudwr::layers {

inline std::shared_ptr<const detail::Forest> forest_of(const MeshRecipe& recipe) {
  const auto coarse = std::make_shared<detail::CoarseMesh>();
  coarse->nodes = recipe.vertices;
  for (const core::Corners& cell : recipe.cells) coarse->add_cell(cell);
  coarse->connect();
  detail::Forest forest(coarse);
  for (const auto& round : recipe.marked) {
    forest = forest.refined(std::vector<Index>(round.begin(), round.end()));
  }
  return std::make_shared<detail::Forest>(forest);
}

}  // namespace pudwr::layers
