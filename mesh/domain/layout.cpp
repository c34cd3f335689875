#include "mesh/domain/layout.hpp"

#include <map>

namespace pudwr::detail {

void DomainLayout::add_chain(Index edge, const std::vector<Index>& chain,
                             const std::vector<double>& places) {
  chains_[edge] = chain;
  for (Index i = 0; i + 1 < std::ssize(chain); ++i) {
    spans_[edge_key(chain[i], chain[i + 1])] = {2 * edge, i, places[i], places[i + 1]};
    spans_[edge_key(chain[i + 1], chain[i])] = {2 * edge + 1, i, places[i + 1], places[i]};
  }
}

std::vector<Ends> DomainLayout::constrained_edges() const {
  std::vector<Ends> edges;
  for (const std::vector<Index>& chain : chains_) {
    for (std::size_t i = 1; i < chain.size(); ++i) edges.emplace_back(chain[i - 1], chain[i]);
  }
  return edges;
}

const Span* DomainLayout::span(Ends ends) const {
  const auto found = spans_.find(edge_key(ends.first, ends.second));
  return found == spans_.end() ? nullptr : &found->second;
}

CurveSegment DomainLayout::segment(Ends ends) const {
  const Span* drawn = span(ends);
  CurveSegment result =
      drawn != nullptr ? plan_->edges[drawn->edge_side / 2].segment.part(drawn->from, drawn->to)
                       : CurveSegment{};
  result.from = nodes[ends.first];
  result.to = nodes[ends.second];
  return result;
}

double DomainLayout::angle(Index before, Index corner, Index after) const {
  const Point back = nodes[before] - nodes[corner];
  const Point on = nodes[after] - nodes[corner];
  double between_chords = turn_between(on, back);
  if (between_chords < 0) between_chords += 2 * std::numbers::pi;
  return between_chords + turn_between(segment({corner, after}).tangent(0), on) +
         turn_between(back, segment({corner, before}).tangent(0));
}

std::optional<Ends> DomainLayout::twin(Ends ends) const {
  const Span* drawn = span(ends);
  if (drawn == nullptr) return std::nullopt;
  const auto [edge, forwards] = plan_->twins[drawn->edge_side / 2];
  if (edge == no_index || chains_[edge].size() != chains_[drawn->edge_side / 2].size()) {
    return std::nullopt;
  }
  const std::size_t place = forwards ? drawn->place : chains_[edge].size() - 2 - drawn->place;
  return Ends{chains_[edge][place], chains_[edge][place + 1]};
}

std::vector<Index> DomainLayout::edge_sides_of(const std::vector<Face>& faces) const {
  std::map<Ends, Index> left_of;
  std::vector<Index> edge_sides(faces.size(), no_index);
  std::vector<Index> waiting;
  for (Index face = 0; face < std::ssize(faces); ++face) {
    for (std::size_t k = 0; k < faces[face].size(); ++k) {
      const Span* drawn = span(edge_of(faces[face], k));
      if (drawn == nullptr) left_of[edge_of(faces[face], k)] = face;
      if (drawn != nullptr) edge_sides[face] = drawn->edge_side;
    }
    if (edge_sides[face] != no_index) waiting.push_back(face);
  }
  while (!waiting.empty()) {
    const Index face = waiting.back();
    waiting.pop_back();
    for (std::size_t k = 0; k < faces[face].size(); ++k) {
      const auto next = left_of.find(reversed(edge_of(faces[face], k)));
      if (next == left_of.end() || edge_sides[next->second] != no_index) continue;
      edge_sides[next->second] = edge_sides[face];
      waiting.push_back(next->second);
    }
  }
  return edge_sides;
}

}  // namespace pudwr::detail
