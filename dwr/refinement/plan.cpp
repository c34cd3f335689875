#include "dwr/refinement/plan.hpp"

#include <algorithm>
#include <numeric>

namespace pudwr::detail {

namespace {

/// The degrees of neighbouring cells differ by at most this. An edge takes the lower degree of its
/// two cells, so a larger difference would waste the higher degree and make the solution look
/// non-smooth there.
constexpr int largest_step = 1;

void even_out(const Forest& forest, bool by_direction, std::vector<Degrees>& degrees) {
  std::vector<Index> waiting(degrees.size());
  std::iota(waiting.begin(), waiting.end(), 0);
  while (!waiting.empty()) {
    const Index cell = waiting.back();
    waiting.pop_back();
    for (int side = 0; side < 4; ++side) {
      const int least = degrees[cell][direction_of_side(side)] - largest_step;
      if (least <= 0) continue;
      for (const Index neighbour : forest.neighbours(cell, side)) {
        int& theirs = degrees[neighbour][direction_in(forest, neighbour, cell, side)];
        if (theirs >= least) continue;
        theirs = least;
        if (!by_direction) degrees[neighbour] = {least, least};
        waiting.push_back(neighbour);
      }
    }
  }
}

}  // namespace

int direction_in(const Forest& forest, Index neighbour, Index cell, int side) {
  const Index edge = forest.governing_edge(forest.leaf(cell), side).edge;
  const auto has_it = [&](int own) {
    return forest.governing_edge(forest.leaf(neighbour), own).edge == edge;
  };
  return has_it(0) || has_it(1) ? 1 : 0;
}

Forest RefinementPlan::apply(const Forest& forest, bool slopes_degrees) const {
  const auto splits_at = [&](const Leaf& leaf) {
    int most = 0;
    for (const Index vertex : leaf.vertices) {
      if (const auto found = gradings.find(vertex); found != gradings.end()) {
        most = std::max(most, found->second);
      }
    }
    return most;
  };
  int rounds = 1;
  for (const auto& grading : gradings) rounds = std::max(rounds, grading.second);
  Forest fine = forest;
  for (int round = 0; round < rounds; ++round) {
    std::vector<Index> marked;
    for (Index cell = 0; cell < fine.cell_count(); ++cell) {
      if ((round == 0 && splits[cell]) || splits_at(fine.leaf(cell)) > round) {
        marked.push_back(cell);
      }
    }
    fine = fine.refined(marked, max_depth_at_vertex);
  }

  const auto planned = [&](Index cell, int direction) {
    return std::max(0, forest.extra_degrees(cell)[direction] + raises[cell][direction]);
  };
  const std::vector<Index> ancestors = ancestors_in(forest, fine);
  std::vector<Degrees> extra_degrees(fine.cell_count());
  for (Index cell = 0; cell < fine.cell_count(); ++cell) {
    const Index ancestor = ancestors[cell];
    const int rings = slopes_degrees ? splits_at(forest.leaf(ancestor)) : 0;
    const int from_inside = rings - (fine.leaf(cell).depth - forest.leaf(ancestor).depth);
    int outside = 0;
    for (int side = 0; side < 4 && rings > 1; ++side) {
      for (const Index neighbour : forest.neighbours(ancestor, side)) {
        outside = std::max({outside, planned(neighbour, 0), planned(neighbour, 1)});
      }
    }
    for (const int d : {0, 1}) {
      const int own = planned(ancestor, d);
      extra_degrees[cell][d] =
          own + (outside > own ? ((outside - own) * from_inside + rings / 2) / rings : 0);
    }
  }
  if (slopes_degrees) even_out(fine, by_direction, extra_degrees);
  return fine.with_extra_degrees(extra_degrees);
}

}  // namespace pudwr::detail
