#include "fem/drawing/track.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "fem/kernel/basis_tables.hpp"
#include "mesh/geometry/bisection.hpp"
#include "mesh/geometry/box_tree.hpp"

namespace pudwr::detail {
namespace {

constexpr double steps_of_a_track = 200;
constexpr int fewest_steps_in_a_cell = 4;
constexpr int most_steps_of_a_stretch = 8;
/// A cell is skipped if it covers less than this fraction of the segment or coarse side.
constexpr double shortest_stretch = 1e-12;

/// Sorts parameters between 0 and 1, adds 0 and 1, and merges those closer than `resolution`.
std::vector<double> distinct_breaks(std::vector<double> breaks, double resolution) {
  std::ranges::sort(breaks);
  std::vector<double> kept{0};
  for (const double t : breaks) {
    if (t > kept.back() + resolution && t < 1 - resolution) kept.push_back(t);
  }
  kept.push_back(1);
  return kept;
}

/// The parameters of the points from `low` to `high`, stretch by stretch. `share` is the length of
/// that interval as a fraction of the track.
std::vector<std::vector<double>> divide_into_stretches(double low, double high, double share) {
  const int steps = std::max(fewest_steps_in_a_cell,
                             static_cast<int>(std::ceil(share * steps_of_a_track - 1e-9)));
  std::vector<std::vector<double>> stretches;
  for (int first = 0; first < steps; first += most_steps_of_a_stretch) {
    stretches.emplace_back();
    for (int i = first; i <= std::min(steps, first + most_steps_of_a_stretch); ++i) {
      stretches.back().push_back(std::lerp(low, high, 1. * i / steps));
    }
  }
  return stretches;
}

Point from_root(const Leaf& leaf, Point in_root) {
  const Point at = 1 / width_in_root(leaf) * (in_root - to_root(leaf, {0, 0}));
  return {std::clamp(at.x, 0., 1.), std::clamp(at.y, 0., 1.)};
}

/// The leaves of a coarse cell that touch one of its reference points.
std::vector<Index> leaves_at(const Forest& forest, Index root, Point at) {
  constexpr double slack = 0.1 * shortest_stretch;
  std::vector<Index> found;
  const std::function<void(const Subtree&, Point)> descend = [&](const Subtree& tree, Point low) {
    const double width = std::ldexp(1., -tree.depth);
    const Point offset = at - low;
    if (std::min(offset.x, offset.y) < -slack || std::max(offset.x, offset.y) > width + slack) {
      return;
    }
    if (tree.is_leaf()) return found.push_back(tree.first);
    for (int child = 0; child < 4; ++child) {
      descend(child_of(forest, tree, child), low + width / 2 * corner_point(child));
    }
  };
  descend(whole_tree(forest, root), {0, 0});
  return found;
}

class SegmentTracker {
 public:
  SegmentTracker(const Forest& forest, Point from, Point to)
      : forest_(forest),
        from_(from),
        to_(to),
        length_(length(to - from)),
        round_off_(1e-14 * std::max(length(from), length(to))) {}

  std::vector<Stretch> track() const {
    std::vector<BoxTree::Item> roots;
    std::vector<double> breaks;
    for (Index root = 0; root < std::ssize(forest_.coarse().cells); ++root) {
      const BoundingBox box = forest_.coarse().cells[root].map.bounds().widened(round_off_);
      if (std::abs(offset_of(0.5 * (box.low + box.high))) > length(box.size()) / 2) continue;
      roots.push_back({box, root});
      for (Index cell = forest_.first_leaf(root); cell < forest_.first_leaf(root + 1); ++cell) {
        for (int side = 0; side < 4; ++side) add_crossings(forest_.leaf(cell), side, breaks);
      }
    }
    breaks = distinct_breaks(std::move(breaks), std::max(shortest_stretch, round_off_ / length_));
    const BoxTree near(std::move(roots));
    std::vector<Stretch> stretches;
    for (std::size_t i = 0; i + 1 < breaks.size(); ++i) {
      const Point middle = point_at((breaks[i] + breaks[i + 1]) / 2);
      std::vector<Index> cells;
      for (const Index root : near.meeting({middle, middle})) {
        if (const auto at = forest_.coarse().cells[root].map.invert(middle)) {
          std::ranges::copy(leaves_at(forest_, root, *at), std::back_inserter(cells));
        }
      }
      std::ranges::sort(cells);
      for (const auto& parameters :
           divide_into_stretches(breaks[i], breaks[i + 1], breaks[i + 1] - breaks[i])) {
        stretches.push_back(stretch_at(parameters, cells));
      }
    }
    return stretches;
  }

 private:
  Point point_at(double t) const {
    return {std::lerp(from_.x, to_.x, t), std::lerp(from_.y, to_.y, t)};
  }
  /// The signed distance from the segment's line.
  double offset_of(Point point) const { return cross(to_ - from_, point - from_) / length_; }

  /// Divides a curved side where its distance from the segment's line has an extremum, so that each
  /// part crosses that line at most once.
  std::vector<double> monotone_parts(const Leaf& leaf, int side) const {
    constexpr int samples = 4;
    if (!forest_.coarse().cells[leaf.root].map.is_curved()) return {0, 1};
    const auto recedes = [&](double t) {
      const MappedPoint at = forest_.map(leaf, point_on_side(side, t));
      return cross(to_ - from_, direction_of_side(side) == 0 ? at.d_xi : at.d_eta) > 0;
    };
    std::vector<double> ends{0};
    for (int i = 0; i < samples; ++i) {
      const double low = 1. * i / samples;
      const double high = (i + 1.) / samples;
      const bool at_low = recedes(low);
      if (at_low == recedes(high)) continue;
      ends.push_back(bisect(low, high, [&](double t) { return recedes(t) == at_low; }));
    }
    ends.push_back(1);
    return ends;
  }

  void add_crossings(const Leaf& leaf, int side, std::vector<double>& breaks) const {
    const auto on_side = [&](double t) {
      return forest_.map(leaf, point_on_side(side, t)).position;
    };
    const auto add = [&](double t) {
      breaks.push_back(scalar_product(on_side(t) - from_, to_ - from_) / (length_ * length_));
    };
    const std::vector<double> ends = monotone_parts(leaf, side);
    for (std::size_t i = 0; i + 1 < ends.size(); ++i) {
      const double first = offset_of(on_side(ends[i]));
      const double last = offset_of(on_side(ends[i + 1]));
      if (std::abs(first) <= round_off_ && i == 0) add(0);
      if (std::abs(last) <= round_off_ && i + 2 == ends.size()) add(1);
      if (std::min(std::abs(first), std::abs(last)) <= round_off_ || first * last > 0) continue;
      add(bisect(ends[i], ends[i + 1],
                 [&](double t) { return offset_of(on_side(t)) * first > 0; }));
    }
  }

  Stretch stretch_at(const std::vector<double>& parameters, const std::vector<Index>& cells) const {
    Stretch stretch;
    for (const double t : parameters) {
      stretch.distances.push_back(t * length_);
      stretch.points.push_back(point_at(t));
    }
    for (const Index cell : cells) {
      const auto map = [&](Point at) { return forest_.map(forest_.leaf(cell), at); };
      Stretch::View& view = stretch.views.emplace_back(Stretch::View{cell});
      for (const Point point : stretch.points) {
        view.references.push_back(core::invert_map(map, point));
      }
    }
    return stretch;
  }

  const Forest& forest_;
  Point from_;
  Point to_;
  double length_;
  double round_off_;
};

/// A coarse side, and the nodes at which a walk enters and leaves it.
struct WalkedSide {
  Index side;
  Index from;
  Index to;
};
using Walk = std::vector<WalkedSide>;

/// Converts t, which runs from 0 to 1 in the direction of the walk, to the side's own parameter.
double parameter_on(const CoarseMesh& mesh, Index side, const WalkedSide& walked, double t) {
  const Index start = mesh.cells[side / 4].nodes[side_corners[side % 4][0]];
  return start == walked.from ? t : 1 - t;
}

double length_between(const CoarseMesh& mesh, const WalkedSide& walked, double low, double high) {
  const QuadratureRule rule = gauss_rule(6);
  double sum = 0;
  for (std::size_t q = 0; q < rule.points.size(); ++q) {
    const double t = parameter_on(mesh, walked.side, walked, std::lerp(low, high, rule.points[q]));
    sum += rule.weights[q] * length(mesh.cells[walked.side / 4].map.along_side(walked.side % 4, t));
  }
  return sum * (high - low);
}

void orient_walk(const CoarseMesh& mesh, Walk& walk) {
  const Point start = mesh.nodes[walk.front().from];
  const Point way = mesh.nodes[walk.back().to] - start;
  const bool is_closed = walk.front().from == walk.back().to;
  double area = 0;
  for (const WalkedSide& walked : walk) {
    const Point middle = mesh.cells[walked.side / 4].map.on_side(walked.side % 4, 0.5) - start;
    area += cross(mesh.nodes[walked.from] - mesh.nodes[walked.to], middle);
  }
  const bool is_upright = std::abs(way.y) > (1 + 1e-9) * std::abs(way.x);
  if ((is_closed ? area : is_upright ? way.y : way.x) < 0) {
    std::ranges::reverse(walk);
    for (WalkedSide& walked : walk) std::swap(walked.from, walked.to);
  }
  if (!is_closed) return;
  // A closed line starts at its rightmost vertex, or at the lowest of several such.
  const auto rightmost = std::ranges::max_element(walk, {}, [&](const WalkedSide& walked) {
    const Point at = mesh.nodes[walked.from] - start;
    return at.x - 1e-9 * at.y;
  });
  std::rotate(walk.begin(), rightmost, walk.end());
}

/// Joins sides into lines, in the order of their starts by x and then y. A line ends at a junction.
std::vector<Walk> walks_along(const CoarseMesh& mesh, const std::vector<Index>& sides) {
  std::set<Index> unused;
  for (const Index side : sides) {
    if (!unused.contains(mesh.opposite[side])) unused.insert(side);
  }
  std::map<Index, std::vector<Index>> sides_at;
  for (const Index side : unused) {
    for (const Index node : mesh.nodes_of_side(side)) sides_at[node].push_back(side);
  }
  std::vector<Walk> walks;
  const auto walk_from = [&](Index node, Index side) {
    Walk walk;
    while (unused.erase(side) > 0) {
      const auto [first, last] = mesh.nodes_of_side(side);
      walk.push_back({side, node, node == first ? last : first});
      node = walk.back().to;
      const std::vector<Index>& here = sides_at.at(node);
      if (here.size() == 2) side = here[0] == side ? here[1] : here[0];
    }
    if (walk.empty()) return;
    orient_walk(mesh, walk);
    walks.push_back(std::move(walk));
  };
  for (const bool takes_loops : {false, true}) {
    for (const auto& [node, here] : sides_at) {
      if (here.size() == 2 && !takes_loops) continue;
      for (const Index side : here) walk_from(node, side);
    }
  }
  std::ranges::stable_sort(walks, {}, [&](const Walk& walk) {
    return std::pair{mesh.nodes[walk[0].from].x, mesh.nodes[walk[0].from].y};
  });
  return walks;
}

void add_stretches(const Forest& forest, const WalkedSide& walked, double share,
                   std::vector<Stretch>& track) {
  const CoarseMesh& mesh = forest.coarse();
  std::vector<Index> sides{walked.side};
  if (!mesh.on_boundary(walked.side)) sides.push_back(mesh.opposite[walked.side]);
  const auto in_root = [&](Index side, double t) {
    return point_on_side(side % 4, parameter_on(mesh, side, walked, t));
  };
  std::vector<double> breaks;
  for (const Index side : sides) {
    for (const Index cell : cells_along(forest, side)) {
      const Point corner = to_root(forest.leaf(cell), {0, 0});
      breaks.push_back(
          parameter_on(mesh, side, walked, direction_of_side(side % 4) == 0 ? corner.x : corner.y));
    }
  }
  breaks = distinct_breaks(std::move(breaks), shortest_stretch);
  for (std::size_t i = 0; i + 1 < breaks.size(); ++i) {
    for (const auto& parameters :
         divide_into_stretches(breaks[i], breaks[i + 1], share * (breaks[i + 1] - breaks[i]))) {
      const double start = track.empty() ? 0 : track.back().distances.back();
      Stretch& stretch = track.emplace_back();
      for (const double t : parameters) {
        stretch.distances.push_back(start + length_between(mesh, walked, parameters[0], t));
        stretch.points.push_back(mesh.cells[walked.side / 4].map(in_root(walked.side, t)).position);
      }
      for (const Index side : sides) {
        const Point middle = in_root(side, (breaks[i] + breaks[i + 1]) / 2);
        Stretch::View& view = stretch.views.emplace_back(
            Stretch::View{leaves_at(forest, side / 4, middle).front(), side % 4});
        for (const double t : parameters) {
          view.references.push_back(from_root(forest.leaf(view.cell), in_root(side, t)));
        }
      }
    }
  }
}

}  // namespace

std::vector<Stretch> track_of_segment(const Forest& forest, Point from, Point to) {
  return SegmentTracker(forest, from, to).track();
}

std::vector<Stretch> track_of_sides(const Forest& forest, const std::vector<Index>& coarse_sides) {
  const CoarseMesh& mesh = forest.coarse();
  const std::vector<Walk> walks = walks_along(mesh, coarse_sides);
  double total = 0;
  for (const Walk& walk : walks) {
    for (const WalkedSide& walked : walk) total += length_between(mesh, walked, 0, 1);
  }
  std::vector<Stretch> track;
  for (const Walk& walk : walks) {
    if (!track.empty()) {
      track.push_back({{track.back().distances.back()}, {mesh.nodes[walk[0].from]}});
    }
    for (const WalkedSide& walked : walk) {
      add_stretches(forest, walked, length_between(mesh, walked, 0, 1) / total, track);
    }
  }
  return track;
}

}  // namespace pudwr::detail
