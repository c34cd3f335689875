#include "mesh/gmsh/ambiguities.hpp"

#include "mesh/editing/periodic.hpp"
#include "mesh/editing/pieces.hpp"
#include "mesh/geometry/box_tree.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// Two disconnected pieces of a mesh count as touching if they are closer than this fraction of an
/// edge's length.
constexpr double contact_gap = 1e-3;
/// The largest number of tags whose pairs are tested for periodicity.
constexpr std::size_t most_tried_tags = 24;

/// A point of the boundary just beyond which another piece of the mesh begins.
std::optional<Point> contact_of_pieces(const CoarseMesh& mesh) {
  const std::vector<Index> pieces = pieces_of_cells(mesh);
  if (std::ranges::max(pieces) == 0) return std::nullopt;
  const std::vector<Index>& boundary = mesh.tags[0].members;
  std::vector<BoxTree::Item> items;
  for (const Index side : boundary) items.push_back({mesh.cells[side / 4].map.bounds(), side / 4});
  const BoxTree tree(std::move(items));
  for (const Index side : boundary) {
    const CellMap& map = mesh.cells[side / 4].map;
    for (const double t : {0.25, 0.5, 0.75}) {
      const Point tangent = map.along_side(side % 4, t);
      const Point beyond = map.on_side(side % 4, t) + (is_walked_forwards(side) ? 1 : -1) *
                                                          contact_gap *
                                                          Point{tangent.y, -tangent.x};
      for (const Index other : tree.meeting({beyond, beyond})) {
        if (pieces[other] != pieces[side / 4] && mesh.cells[other].map.invert(beyond)) {
          return map.on_side(side % 4, t);
        }
      }
    }
  }
  return std::nullopt;
}

/// An entry such as "left = right" for each pair of physical groups that could be periodic.
std::vector<std::string> possible_periodic_entries(CoarseMesh mesh) {
  std::vector<std::string> titles;
  for (const Tag& tag : mesh.tags) {
    if (tag.kind != Tag::Kind::lines || tag.number.empty()) continue;
    if (titles.size() < most_tried_tags) titles.push_back(tag.title());
  }
  std::array<std::vector<std::string>, 2> entries;  // the moved copies, and the turned ones
  for (auto first = titles.begin(); first != titles.end(); ++first) {
    for (auto second = first + 1; second != titles.end(); ++second) {
      try {
        mesh.periodic_sides.clear();
        pair_sides(mesh, *first, *second);
        entries[mesh.periodic_parts.back().turn.x == 1 ? 0 : 1].push_back(
            quote(*first + " = " + *second));
      } catch (const InputError&) {
        continue;
      }
    }
  }
  return entries[entries[0].empty() ? 1 : 0];
}

}  // namespace

std::map<Mesh::Reading, std::string> ambiguities_of(const CoarseMesh& mesh, const GmshFile& file) {
  std::map<Mesh::Reading, std::string> found;
  if (file.has_periodic_section) {
    const std::vector<std::string> entries = possible_periodic_entries(mesh);
    found[Mesh::Reading::not_periodic] =
        "the mesh file has a $Periodic section, which the problem does not mention. If the fields "
        "are periodic, add " +
        (entries.empty() ? "'tag = tag', with the names of both sides," : join(entries, " or ")) +
        " under [periodic]. If those sides are ordinary boundaries, add 'periodic = no' under "
        "[mesh]";
  }
  if (const std::optional<Point> contact = contact_of_pieces(mesh)) {
    found[Mesh::Reading::not_joined] =
        "two surfaces of the mesh file touch at " + to_text(*contact) +
        ", but share no edge. If they are one body, add 'Coherence;' to the Gmsh script and mesh "
        "it again. If they are separate, add 'joined = no' under [mesh]";
  }
  if (!file.missing_partitions.empty()) {
    found[Mesh::Reading::not_complete] =
        file.missing_partitions +
        ". For the whole domain, add 'Mesh.PartitionSplitMeshFiles = 0;' to the Gmsh script, or "
        "leave out -part_split. For this part alone, add 'complete = no' under [mesh]";
  }
  return found;
}

}  // namespace pudwr::detail
