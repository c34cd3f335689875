// Makes anisotropic cells by cutting the coarse mesh. A cut continues through the neighbour beyond
// each side that it crosses, to the boundary or back to its start; this row of cells is a chord.
// The mesh thus stays conforming, and needs no new kind of constraint.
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

/// Continues a cut through all cells of its chord, the row of cells that are joined by opposite
/// sides.
std::set<CellCut> chord_of(const Gluing& gluing, CellCut cut);

/// A rectangle in the reference square of a cell of the uncut mesh.
struct CellPart {
  Index root;
  Point low{0, 0};
  Point high{1, 1};

  Point at(Point reference) const {
    return {std::lerp(low.x, high.x, reference.x), std::lerp(low.y, high.y, reference.y)};
  }
};
/// The parts of an uncut mesh: the whole reference square of each cell.
std::vector<CellPart> whole_cells(const CoarseMesh& mesh);
/// The parts, among those given, that come from the cell `root` of the uncut mesh.
std::span<const CellPart> parts_of(Index root, std::span<const CellPart> parts);

struct CutMesh {
  CoarseMesh mesh;
  std::vector<CellPart> parts;  // for each cell
};
/// Cuts the mesh, continuing each cut through the neighbouring cells so that the mesh stays
/// conforming. Nodes keep their numbers, and tags are carried over.
CutMesh cut_along(const CoarseMesh& mesh, const std::set<CellCut>& cuts);

/// Transfers the refinement of `forest` to the cut mesh, which must have no initial refinements. A
/// new leaf is split as long as it overlaps an old leaf that is smaller in both directions. It gets
/// the highest degree of the old leaves that it overlaps.
Forest transferred_to_cut_mesh(const Forest& forest, const std::shared_ptr<const CoarseMesh>& mesh,
                               const std::vector<CellPart>& parts);

}  // namespace pudwr::detail
