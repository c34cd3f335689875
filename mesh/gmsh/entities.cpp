#include "mesh/gmsh/entities.hpp"

#include <array>

namespace pudwr::detail {
namespace {

/// A limit on an entity's physical groups. Each element copies them, so a corrupt count could
/// exhaust the memory.
constexpr std::size_t most_groups_of_entity = 1000;

}  // namespace

void GmshEntities::read(GmshStream& in, bool partitioned, bool format_40) {
  if (partitioned) {
    partition_count_ = format_40 ? in.integer() : in.wide_integer();
    const std::int64_t ghosts = format_40 ? in.integer() : in.wide_integer();
    in.integers(2 * in.checked(ghosts, "ghost entities"));
  }
  std::array<std::int64_t, 4> counts{};
  for (auto& count : counts) count = in.checked(in.wide_integer(), "entities");
  for (int dimension = 0; dimension < 4; ++dimension) {
    for (auto left = counts[dimension]; left > 0; --left) {
      read_entity(in, dimension, partitioned, format_40);
    }
  }
}

void GmshEntities::read_entity(GmshStream& in, int dimension, bool partitioned, bool format_40) {
  const Entity entity{dimension, in.integer()};
  int parent_dimension = dimension;
  if (partitioned) {
    parent_dimension = in.integer();
    in.integer();
    const std::vector<int> partitions = in.integers(in.wide_integer());
    if (!partitions.empty()) partition_of_[entity] = partitions[0];
  }
  in.skip_reals(dimension == 0 && !format_40 ? 3 : 6);
  std::vector<int> groups = in.integers(in.wide_integer());
  if (groups.size() > most_groups_of_entity) {
    in.fail("an entity is in more than 1000 physical groups");
  }
  // A negative group number only indicates an orientation, so its sign is dropped.
  for (int& group : groups) group = group < 0 && group > INT32_MIN ? -group : group;
  // An interface between two partitions lists the groups of the surface or curve that it cuts, but
  // does not belong to them.
  if (parent_dimension == dimension) groups_[entity] = groups;
  if (dimension > 0) in.integers(in.wide_integer());
}

void GmshEntities::note_cells_of(Entity entity) {
  if (entity.first == 2 && partition_of_.contains(entity)) {
    partitions_seen_.insert(partition_of_[entity]);
  }
}

std::string GmshEntities::missing_partitions() const {
  if (std::ssize(partitions_seen_) >= partition_count_) return "";
  return "the mesh file holds the cells of " + std::to_string(partitions_seen_.size()) + " of " +
         std::to_string(partition_count_) + " partitions";
}

}  // namespace pudwr::detail
