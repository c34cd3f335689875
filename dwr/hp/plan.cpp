#include "dwr/hp/plan.hpp"

#include <algorithm>
#include <numeric>

namespace pudwr::detail {

namespace {

/// An edge has the lower degree of its cells. Where they differ by more than this, the higher one
/// gains nothing from its own, and looks rough.
constexpr int largest_step = 1;

void even_out(const Forest& forest, std::vector<int>& degrees) {
  std::vector<Index> waiting(degrees.size());
  std::iota(waiting.begin(), waiting.end(), 0);
  while (!waiting.empty()) {
    const Index cell = waiting.back();
    waiting.pop_back();
    for (int side = 0; side < 4 && degrees[cell] > largest_step; ++side) {
      for (const Index neighbour : forest.neighbours(cell, side)) {
        if (degrees[neighbour] >= degrees[cell] - largest_step) continue;
        degrees[neighbour] = degrees[cell] - largest_step;
        waiting.push_back(neighbour);
      }
    }
  }
}

}  // namespace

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

  const auto planned = [&](Index cell) {
    return std::max(0, forest.leaf(cell).extra_degree + raises[cell]);
  };
  const std::vector<Index> ancestors = ancestors_in(forest, fine);
  std::vector<int> extra_degrees;
  for (Index cell = 0; cell < fine.cell_count(); ++cell) {
    const Index ancestor = ancestors[cell];
    const int own = planned(ancestor);
    const int rings = slopes_degrees ? splits_at(forest.leaf(ancestor)) : 0;
    int outside = own;
    for (int side = 0; side < 4 && rings > 1; ++side) {
      for (const Index neighbour : forest.neighbours(ancestor, side)) {
        outside = std::max(outside, planned(neighbour));
      }
    }
    const int from_inside = rings - (fine.leaf(cell).depth - forest.leaf(ancestor).depth);
    extra_degrees.push_back(rings > 1 ? own + ((outside - own) * from_inside + rings / 2) / rings
                                      : own);
  }
  if (slopes_degrees) even_out(fine, extra_degrees);
  return fine.with_extra_degrees(extra_degrees);
}

}  // namespace pudwr::detail
