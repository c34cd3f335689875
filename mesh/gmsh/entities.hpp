// The entities (points, curves and surfaces) of formats 4.0 and 4.1, which give elements their
// physical groups.
#pragma once

#include <map>
#include <set>
#include <vector>

#include "mesh/gmsh/stream.hpp"

namespace pudwr::detail {

class GmshEntities {
 public:
  using Entity = std::pair<int, int>;  // dimension and number

  /// Reads $Entities or $PartitionedEntities.
  void read(GmshStream& in, bool partitioned, bool format_40);
  const std::vector<int>& groups_of(Entity entity) { return groups_[entity]; }

  /// Records that the file has elements of this entity, in order to detect missing partitions.
  void note_cells_of(Entity entity);
  /// A description of the missing partitions; empty if the file holds the whole mesh.
  std::string missing_partitions() const;

 private:
  void read_entity(GmshStream& in, int dimension, bool partitioned, bool format_40);

  std::map<Entity, std::vector<int>> groups_;
  std::map<Entity, int> partition_of_;
  std::set<int> partitions_seen_;
  std::int64_t partition_count_ = 0;
};

}  // namespace pudwr::detail
