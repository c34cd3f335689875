#include "solver/linear/elimination_tree.hpp"

#include <algorithm>
#include <numeric>

#include "solver/linear/cholmod.hpp"
#include "solver/linear/packed_factor.hpp"

namespace pudwr::detail {
namespace {

/// A model of the time to factorise a front, in floating-point operations. It includes overheads
/// for each entry and for each front, which make it pay to merge small fronts with their parents.
double cost_of(double pivots, double rest) {
  constexpr double per_entry = 30;
  constexpr double per_front = 40'000;
  const double size = pivots + rest;
  return 2 * pivots * (rest * size + pivots * pivots / 3) + per_entry * size * size + per_front;
}

/// A subtree with at most this fraction of the total work is factorised by a single thread.
constexpr double share_of_a_task = 1. / 24;

/// Sibling cells with at most this many local DoFs in total would end up in one front anyway.
/// Merging them into a block beforehand saves most of the work of the fill-reducing ordering.
constexpr std::size_t dofs_of_a_block = 72;

/// Groups the cells into blocks, each a small subtree of a quadtree. Returns the first cell of each
/// block, followed by the number of cells.
std::vector<Index> find_blocks(const Space& space) {
  std::vector<Index> starts;
  // The depth and first cell of each complete subtree whose siblings are not all visited yet.
  std::vector<std::pair<int, Index>> open;
  for (Index cell = 0; cell < space.forest().cell_count(); ++cell) {
    starts.push_back(cell);
    open.emplace_back(space.forest().leaf(cell).depth, cell);
    while (open.size() >= 4 && open.back().first > 0 &&
           open.rbegin()[3].first == open.back().first) {
      open.resize(open.size() - 3);
      --open.back().first;
      const Index first = open.back().second;
      if (space.first_local_dof(cell + 1) - space.first_local_dof(first) > dofs_of_a_block) {
        continue;
      }
      while (starts.back() > first) starts.pop_back();
    }
  }
  starts.push_back(space.forest().cell_count());
  return starts;
}

/// DoFs that belong to the same blocks are eliminated together, as one supervariable.
struct Supervariables {
  explicit Supervariables(const Space& space) : first_cells(find_blocks(space)) {
    const Index free_count = space.free_count();
    const auto unknowns_of = [&](Index block) {
      return std::span(space.cell_unknowns(first_cells[block]).begin(),
                       space.cell_unknowns(first_cells[block + 1] - 1).end());
    };
    std::vector<std::uint64_t> signatures(free_count);
    std::vector<Index> marks(free_count, no_index);
    for (Index block = 0; block < block_count(); ++block) {
      std::uint64_t hash = (block + 1) * 0x9E3779B97F4A7C15;
      hash = (hash ^ hash >> 31) * 0xBF58476D1CE4E5B9;
      for (const Index unknown : unknowns_of(block)) {
        if (unknown < free_count && std::exchange(marks[unknown], block) != block) {
          signatures[unknown] += hash ^ hash >> 29;
        }
      }
    }
    std::vector<Index>& supervariable_of = marks;
    std::ranges::fill(supervariable_of, no_index);
    for (Index block = 0; block < block_count(); ++block) {
      add_block(unknowns_of(block), signatures, supervariable_of);
    }
    of_blocks.column_count = count();
    of_blocks.values.assign(of_blocks.columns.size(), 1);
    starts.push_back(0);
    std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), 0);
    members.resize(free_count);
    std::vector<Index> next = starts;
    for (Index unknown = 0; unknown < free_count; ++unknown) {
      members[next[supervariable_of[unknown]]++] = unknown;
    }
  }

  void add_block(std::span<const Index> unknowns, const std::vector<std::uint64_t>& signatures,
                 std::vector<Index>& supervariable_of) {
    Buffer<Index>& all = of_blocks.columns;
    for (const Index unknown : unknowns) {
      if (unknown >= std::ssize(signatures)) continue;
      const auto known =
          std::ranges::find(all.begin() + of_blocks.row_start.back(), all.end(),
                            signatures[unknown], [&](Index b) { return signature[b]; });
      Index supervariable = known != all.end() ? *known : supervariable_of[unknown];
      if (supervariable == no_index) {
        supervariable = count();
        signature.push_back(signatures[unknown]);
        block_counts.push_back(0);
        starts.push_back(0);
      }
      if (known == all.end()) {
        all.push_back(supervariable);
        ++block_counts[supervariable];
      }
      if (std::exchange(supervariable_of[unknown], supervariable) == no_index) {
        ++starts[supervariable];
      }
    }
    of_blocks.row_start.push_back(static_cast<std::uint32_t>(all.size()));
  }

  Index block_count() const { return static_cast<Index>(first_cells.size()) - 1; }
  Index count() const { return static_cast<Index>(block_counts.size()); }
  int size(Index supervariable) const { return starts[supervariable + 1] - starts[supervariable]; }

  std::vector<Index> first_cells;
  CompressedRows<float> of_blocks;
  std::vector<std::uint64_t> signature;
  std::vector<Index> block_counts;
  std::vector<Index> starts;
  std::vector<Index> members;
};

/// A set of cells whose interior DoFs are eliminated.
struct Cluster {
  std::vector<Index> pivots;  // the supervariables eliminated here
  // The other supervariables, each with the number of its blocks that lie in this cluster.
  std::vector<std::pair<Index, Index>> boundary;
  int pivot_size = 0;
  int boundary_size = 0;
  std::vector<Index> cells;
  std::vector<int> children;
};

class Merger {
 public:
  explicit Merger(const Supervariables& supervariables)
      : supervariables_(supervariables),
        seen_(supervariables.count()),
        is_eliminated_(supervariables.count()) {
    for (Index block = 0; block < supervariables.block_count(); ++block) {
      for (const Index supervariable : supervariables.of_blocks.columns_of(block)) {
        seen_[supervariable] = 1;
      }
      Cluster& cluster = close({}, supervariables.of_blocks.columns_of(block));
      cluster.cells.resize(supervariables.first_cells[block + 1] -
                           supervariables.first_cells[block]);
      std::iota(cluster.cells.begin(), cluster.cells.end(), supervariables.first_cells[block]);
    }
  }

  /// Eliminates a supervariable, by merging all clusters that contain one of its `blocks`.
  void eliminate(Index supervariable, std::span<const Index> blocks) {
    if (is_eliminated_[supervariable]) return;
    std::vector<int> parts;
    std::vector<Index> touched;
    for (const Index block : blocks) {
      const int part = top_of(block);
      if (part == std::ssize(clusters)) continue;
      parts.push_back(part);
      parent_[part] = static_cast<int>(clusters.size());
      for (const auto& [other, count] : clusters[part].boundary) {
        if (seen_[other] == 0) touched.push_back(other);
        seen_[other] += count;
      }
    }
    Cluster& merged = close({}, touched);
    for (const int part : parts) adopt(merged, part);
  }

  bool is_root(int cluster) const { return parent_[cluster] == cluster; }

  std::vector<Cluster> clusters;

 private:
  int top_of(int cluster) {
    int top = cluster;
    while (top < std::ssize(parent_) && parent_[top] != top) top = parent_[top];
    while (cluster != top) cluster = std::exchange(parent_[cluster], top);
    return top;
  }

  Cluster& close(Cluster cluster, std::span<const Index> touched) {
    cluster.boundary.reserve(touched.size());
    for (const Index supervariable : touched) {
      const Index count = std::exchange(seen_[supervariable], 0);
      is_eliminated_[supervariable] = count == supervariables_.block_counts[supervariable];
      (is_eliminated_[supervariable] ? cluster.pivot_size : cluster.boundary_size) +=
          supervariables_.size(supervariable);
      is_eliminated_[supervariable] ? cluster.pivots.push_back(supervariable)
                                    : cluster.boundary.push_back({supervariable, count});
    }
    parent_.push_back(static_cast<int>(clusters.size()));
    return clusters.emplace_back(std::move(cluster));
  }

  /// Makes a cluster a child of `parent`, or amalgamates the two if that is faster.
  void adopt(Cluster& parent, int number) {
    Cluster& child = clusters[number];
    const double apart = cost_of(child.pivot_size, child.boundary_size) +
                         cost_of(parent.pivot_size, parent.boundary_size);
    if (child.pivot_size > 0 &&
        apart < cost_of(child.pivot_size + parent.pivot_size, parent.boundary_size)) {
      parent.children.push_back(number);
      return;
    }
    parent.pivot_size += child.pivot_size;
    parent.pivots.insert(parent.pivots.begin(), child.pivots.begin(), child.pivots.end());
    parent.cells.insert(parent.cells.end(), child.cells.begin(), child.cells.end());
    parent.children.insert(parent.children.end(), child.children.begin(), child.children.end());
    child = {};
  }

  const Supervariables& supervariables_;
  std::vector<Index> seen_;
  std::vector<bool> is_eliminated_;
  std::vector<int> parent_;
};

/// A fill-reducing order of the supervariables that several blocks share. Those inside one block
/// are eliminated first anyway, and would only slow the ordering down.
std::vector<Index> order_of_shared(const Supervariables& supervariables) {
  std::vector<Index> shared;
  std::vector<Index> numbers(supervariables.count());
  for (Index supervariable = 0; supervariable < supervariables.count(); ++supervariable) {
    numbers[supervariable] = static_cast<Index>(shared.size());
    if (supervariables.block_counts[supervariable] > 1) shared.push_back(supervariable);
  }
  CompressedRows<float> cliques;
  cliques.column_count = static_cast<Index>(shared.size());
  for (Index block = 0; block < supervariables.block_count(); ++block) {
    for (const Index supervariable : supervariables.of_blocks.columns_of(block)) {
      if (supervariables.block_counts[supervariable] > 1) {
        cliques.columns.push_back(numbers[supervariable]);
      }
    }
    cliques.row_start.push_back(static_cast<std::uint32_t>(cliques.columns.size()));
  }
  std::vector<Index> order = fill_reducing_order(cliques);
  for (Index& supervariable : order) supervariable = shared[supervariable];
  return order;
}

/// Merges the cells into a tree of clusters. Returns the clusters in postorder.
std::vector<Cluster> merge_cells(const Supervariables& supervariables) {
  const CompressedRows<float> blocks_of = supervariables.of_blocks.transposed();
  Merger merger(supervariables);
  // A global DoF belongs to all cells, so the ordering puts it last without special treatment.
  for (const Index supervariable : order_of_shared(supervariables)) {
    merger.eliminate(supervariable, blocks_of.columns_of(supervariable));
  }
  std::vector<int> waiting;
  for (int i = 0; i < std::ssize(merger.clusters); ++i) {
    if (merger.is_root(i)) waiting.push_back(i);
  }
  std::vector<int> downwards;
  while (!waiting.empty()) {
    downwards.push_back(waiting.back());
    waiting.pop_back();
    std::ranges::copy(merger.clusters[downwards.back()].children, std::back_inserter(waiting));
  }
  std::vector<Cluster> upwards;
  std::vector<int> new_number(merger.clusters.size());
  for (auto i = downwards.rbegin(); i != downwards.rend(); ++i) {
    new_number[*i] = static_cast<int>(upwards.size());
    for (int& child : upwards.emplace_back(std::move(merger.clusters[*i])).children) {
      child = new_number[child];
    }
  }
  return upwards;
}

std::vector<std::vector<std::array<int, 2>>> plan_stages(const std::vector<Front>& fronts) {
  const int count = static_cast<int>(fronts.size());
  Vector work(count);  // the cost of each front's whole subtree
  std::vector<int> first(count);
  double total = 0;
  for (int i = 0; i < count; ++i) {
    total += work[i] = cost_of(fronts[i].pivot_count, fronts[i].size() - fronts[i].pivot_count);
    first[i] = i;
    for (const int child : fronts[i].children) {
      work[i] += work[child];
      first[i] = std::min(first[i], first[child]);
    }
  }
  std::vector<std::vector<std::array<int, 2>>> stages(1);
  std::vector<std::size_t> stage_of(count);
  for (int i = 0; i < count; ++i) {
    if (work[i] <= share_of_a_task * total) {
      while (!stages[0].empty() && stages[0].back()[0] >= first[i]) stages[0].pop_back();
      stages[0].push_back({first[i], i + 1});
      continue;
    }
    stage_of[i] = 1;
    for (const int child : fronts[i].children) {
      stage_of[i] = std::max(stage_of[i], stage_of[child] + 1);
    }
    stages.resize(std::max(stages.size(), stage_of[i] + 1));
    stages[stage_of[i]].push_back({i, i + 1});
  }
  return stages;
}

}  // namespace

EliminationTree::EliminationTree(const Space& of_space)
    : space(of_space), places_of_slots(space.first_local_dof(space.forest().cell_count())) {
  const Supervariables supervariables(space);
  std::vector<Cluster> clusters = merge_cells(supervariables);
  std::vector<Index> rank(supervariables.count());
  Index next_rank = 0;
  for (const Cluster& cluster : clusters) {
    for (const Index supervariable : cluster.pivots) rank[supervariable] = next_rank++;
  }
  std::vector<int> place(space.size(), -1);
  for (Cluster& cluster : clusters) {
    Front& front = fronts.emplace_back(
        Front{{}, cluster.pivot_size, std::move(cluster.cells), std::move(cluster.children), {}});
    std::ranges::sort(cluster.boundary, {}, [&](const auto& entry) { return rank[entry.first]; });
    for (const auto& entry : cluster.boundary) cluster.pivots.push_back(entry.first);
    front.unknowns.reserve(cluster.pivot_size + cluster.boundary_size);
    for (const Index supervariable : cluster.pivots) {
      for (const Index unknown :
           std::span(&supervariables.members[supervariables.starts[supervariable]],
                     supervariables.size(supervariable))) {
        place[unknown] = front.size();
        front.unknowns.push_back(unknown);
      }
    }
    factor_entries += factor_size(front.size(), front.pivot_count);
    for (const Index cell : front.cells) {
      int* next = &places_of_slots[space.first_local_dof(cell)];
      for (const Index unknown : space.cell_unknowns(cell)) *next++ = place[unknown];
    }
    for (const int number : front.children) {
      Front& child = fronts[number];
      for (const Index unknown : std::span(child.unknowns).subspan(child.pivot_count)) {
        child.places_in_parent.push_back(place[unknown]);
      }
    }
  }
  stages = plan_stages(fronts);
}

}  // namespace pudwr::detail
