#include "mesh/shapes/faces.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "mesh/geometry/plane.hpp"

namespace pudwr::detail {
namespace {

/// Two triangles are not paired if the quadrilateral would have an angle above this.
constexpr double widest_paired_angle = 152 * one_degree;
/// The largest angles of pairs are rounded to multiples of this, so that round-off does not decide
/// which pair is better.
constexpr double pairing_resolution = 1e-6;

class Pairing {
 public:
  Pairing(const std::vector<std::array<Index, 3>>& triangles, const CornerAngle& angle,
          const std::function<bool(Ends)>& is_drawn)
      : triangles_(triangles), options_(triangles_.size()), chosen_(triangles_.size(), no_index) {
    EdgeMap<Index> left_of;
    for (Index own = 0; own < std::ssize(triangles_); ++own) {
      for (int k = 0; k < 3; ++k) {
        left_of.set({triangles_[own][k], triangles_[own][(k + 1) % 3]}, own);
      }
    }
    for (Index own = 0; own < std::ssize(triangles_); ++own) {
      for (int k = 0; k < 3; ++k) {
        const Ends edge{triangles_[own][k], triangles_[own][(k + 1) % 3]};
        const Index* other = left_of.find(reversed(edge));
        if (other == nullptr || *other < own || is_drawn(edge)) continue;
        consider(own, *other, edge, angle);
      }
    }
    std::ranges::stable_sort(pairs_, {}, &Pair::rank);
    for (Index pair = 0; pair < std::ssize(pairs_); ++pair) {
      const auto [a, b] = pairs_[pair].triangles;
      options_[a].push_back(pair);
      options_[b].push_back(pair);
      if (chosen_[a] == no_index && chosen_[b] == no_index) chosen_[a] = chosen_[b] = pair;
    }
  }

  void pair_leftovers() {
    std::vector<Visit> visits(triangles_.size());
    for (Index triangle = 0; triangle < std::ssize(triangles_); ++triangle) {
      if (chosen_[triangle] == no_index) find_partner(triangle, visits);
    }
  }

  std::vector<Face> faces() const {
    std::vector<Face> faces;
    for (Index own = 0; own < std::ssize(triangles_); ++own) {
      if (chosen_[own] == no_index) {
        faces.emplace_back(triangles_[own].begin(), triangles_[own].end());
      } else if (pairs_[chosen_[own]].triangles[0] == own) {
        faces.push_back(pairs_[chosen_[own]].quad);
      }
    }
    return faces;
  }

 private:
  struct Pair {
    std::array<Index, 2> triangles;
    Face quad;
    long rank;

    Index other_than(Index own) const { return triangles[0] + triangles[1] - own; }
  };

  void consider(Index own, Index other, Ends edge, const CornerAngle& angle) {
    const auto apex = [&](Index triangle) {
      const auto& [a, b, c] = triangles_[triangle];
      return a + b + c - edge.first - edge.second;
    };
    const Face quad{edge.first, apex(other), edge.second, apex(own)};
    double widest = 0;
    for (int i = 0; i < 4; ++i) {
      widest = std::max(widest, angle(quad[i], quad[(i + 1) % 4], quad[(i + 2) % 4]));
    }
    if (widest > widest_paired_angle) return;
    pairs_.push_back({{own, other}, quad, std::lround(widest / pairing_resolution)});
  }

  struct Visit {
    Index search = no_index;
    Index pair = no_index;  // the pair through which the search reached it
  };

  /// Finds the shortest augmenting path: a neighbour that is free, or whose partner can find
  /// another.
  void find_partner(Index start, std::vector<Visit>& visits) {
    visits[start].search = start;
    std::vector<Index> seekers{start};
    for (std::size_t next = 0; next < seekers.size(); ++next) {
      for (const Index pair : options_[seekers[next]]) {
        Index other = pairs_[pair].other_than(seekers[next]);
        if (visits[other].search == start) continue;
        visits[other] = {start, pair};
        if (chosen_[other] != no_index) {
          visits[seekers.emplace_back(pairs_[chosen_[other]].other_than(other))].search = start;
          continue;
        }
        while (other != no_index) {
          const Index seeker = pairs_[chosen_[other] = visits[other].pair].other_than(other);
          const Index given_up = std::exchange(chosen_[seeker], chosen_[other]);
          other = given_up == no_index ? no_index : pairs_[given_up].other_than(seeker);
        }
        return;
      }
    }
  }

  const std::vector<std::array<Index, 3>>& triangles_;
  std::vector<Pair> pairs_;
  std::vector<std::vector<Index>> options_;
  std::vector<Index> chosen_;
};

}  // namespace

std::vector<Face> paired(const std::vector<std::array<Index, 3>>& triangles,
                         const CornerAngle& angle, const std::function<bool(Ends)>& is_drawn,
                         bool most_pairs) {
  Pairing pairing(triangles, angle, is_drawn);
  if (most_pairs) pairing.pair_leftovers();
  return pairing.faces();
}

std::vector<Ends> edges_to_halve(const std::vector<Face>& faces, std::vector<Ends> wanted,
                                 const std::function<std::optional<Ends>(Ends)>& twin_of) {
  EdgeMap<Ends> across;
  for (const Face& face : faces) {
    for (std::size_t k = 0; k < face.size(); ++k) {
      if (face.size() == 3) wanted.push_back(edge_of(face, k));
      if (face.size() == 4) across.set(edge_of(face, k), edge_of(face, k + 2));
    }
  }
  std::vector<Ends> halved;
  std::set<Ends> seen;
  while (!wanted.empty()) {
    const Ends edge = wanted.back();
    wanted.pop_back();
    if (!seen.insert(std::minmax(edge.first, edge.second)).second) continue;
    halved.push_back(edge);
    for (const Ends& ends : {edge, reversed(edge)}) {
      if (const Ends* other = across.find(ends)) wanted.push_back(*other);
    }
    if (const std::optional<Ends> twin = twin_of(edge)) wanted.push_back(*twin);
  }
  return halved;
}

}  // namespace pudwr::detail
