// A map from directed edges to values. Few edges leave a node, so a list for each node is faster
// than a hash table.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "mesh/geometry/degrees.hpp"

namespace pudwr::detail {

using Ends = std::pair<Index, Index>;

template <class Value>
class EdgeMap {
 public:
  /// A later value hides an earlier one.
  void set(Ends edge, Value value) {
    newest_.resize(std::max<std::size_t>(newest_.size(), edge.first + 1), no_index);
    const auto place = static_cast<Index>(entries_.size());
    entries_.push_back({edge.second, std::exchange(newest_[edge.first], place), std::move(value)});
  }

  /// The edge's value, or null if it has none.
  const Value* find(Ends edge) const {
    Index place = edge.first < std::ssize(newest_) ? newest_[edge.first] : no_index;
    while (place != no_index && entries_[place].to != edge.second) place = entries_[place].older;
    return place == no_index ? nullptr : &entries_[place].value;
  }

 private:
  struct Entry {
    Index to;
    Index older;
    Value value;
  };

  std::vector<Index> newest_;  // the head of the list of each start node
  std::vector<Entry> entries_;
};

}  // namespace pudwr::detail
