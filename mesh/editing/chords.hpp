// Flat cells, made by cutting the coarse mesh. A cut through a cell goes on through the neighbour
// beyond each side that it crosses, to the boundary or back to its start: along a chord. So the
// mesh stays conforming, and no new kind of constraint is needed.
#pragma once

#include <cmath>
#include <set>
#include <vector>

#include "mesh/forest/forest.hpp"
#include "mesh/geometry/gluing.hpp"

namespace pudwr::detail {

/// The line on which a coarse cell's reference coordinate `direction` has the value `place`.
struct CellCut {
  Index root;
  int direction;
  double place;

  auto operator<=>(const CellCut&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm
};

/// All cuts of the chord that holds this one.
std::set<CellCut> chord_of(const CoarseMesh& mesh, const Gluing& gluing, CellCut cut);

/// A rectangle in the reference square of a cell of the mesh before.
struct CellPart {
  Index root;
  Point low{0, 0};
  Point high{1, 1};

  Point at(Point reference) const {
    return {std::lerp(low.x, high.x, reference.x), std::lerp(low.y, high.y, reference.y)};
  }
};
/// Each cell as all of itself.
std::vector<CellPart> whole_cells(const CoarseMesh& mesh);
/// Of those that were cut from a mesh, the parts of one of its cells.
std::span<const CellPart> parts_of(Index root, std::span<const CellPart> parts);

struct CutMesh {
  CoarseMesh mesh;
  std::vector<CellPart> parts;  // for each cell
};
/// Along the chords of these cuts. Nodes keep their numbers, and tags their meaning.
CutMesh cut_along(const CoarseMesh& mesh, const std::set<CellCut>& cuts);

/// A forest on the cut mesh, which must have no initial refinements. A leaf is split while one of
/// the old forest within it is smaller both ways, and it has the highest degree of those it meets.
Forest replanted(const Forest& forest, const std::shared_ptr<const CoarseMesh>& mesh,
                 const std::vector<CellPart>& parts);

}  // namespace pudwr::detail
