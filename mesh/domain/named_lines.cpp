// Finds the edges of a plan that belong to each part of a named shape, such as "plate.left".
#include <algorithm>
#include <map>
#include <set>

#include "mesh/domain/plan.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// A shape without a side called "left" still gets one: the straight edges at its leftmost extent.
class PartNames {
 public:
  PartNames(const Figure& figure, double tolerance) : tolerance_(tolerance) {
    for (const Trace& trace : figure.traces) {
      own_.insert(trace.parts.begin(), trace.parts.end());
      for (const double t : {0., 0.25, 0.5, 0.75, 1.}) box_.add(trace.segment.at(t));
    }
  }

  std::vector<std::string> of(const Trace& trace) const {
    std::vector<std::string> names = trace.parts;
    names.emplace_back("outline");
    const auto add = [&](const char* name, double Point::*axis, Point corner) {
      const double gap = std::abs(trace.segment.from.*axis - corner.*axis) +
                         std::abs(trace.segment.to.*axis - corner.*axis);
      if (gap <= tolerance_ && trace.role == Trace::Role::border && !own_.contains(name)) {
        names.emplace_back(name);
      }
    };
    add("left", &Point::x, box_.low);
    add("right", &Point::x, box_.high);
    add("bottom", &Point::y, box_.low);
    add("top", &Point::y, box_.high);
    return names;
  }

 private:
  double tolerance_;
  std::set<std::string> own_;
  BoundingBox box_;
};

}  // namespace

std::vector<DomainPlan::Line> named_lines(const DomainPlan& plan, const shapes::Domain& domain) {
  std::map<std::string, std::array<std::vector<Index>, 2>>
      found;  // edge sides inside the domain, and those on the boundary
  std::vector<PartNames> names;
  for (const auto& [name, shape] : domain.named) {
    names.emplace_back(shape.figure(), plan.tolerance);
    found[name + ".outline"];
    for (const Trace& trace : shape.figure().traces) {
      for (const std::string& part : names.back().of(trace)) found[join({name, part}, ".")];
    }
  }
  for (Index edge = 0; edge < std::ssize(plan.edges); ++edge) {
    for (const auto& [figure, trace, forwards] : plan.edges[edge].origins) {
      if (figure == 0) continue;
      for (const Index edge_side : {2 * edge, 2 * edge + 1}) {
        // Along a slit, only the side that faces the shape belongs to it.
        const bool is_own = trace->role != Trace::Role::border || forwards == (edge_side % 2 == 0);
        if (!plan.is_inside(edge_side) || (plan.is_slit(edge) && !is_own)) continue;
        for (const std::string& part : names[figure - 1].of(*trace)) {
          found[join({domain.named[figure - 1].first, part}, ".")][plan.is_boundary(edge) ? 1 : 0]
              .push_back(edge_side);
        }
      }
    }
  }
  std::vector<DomainPlan::Line> lines;
  for (const auto& [name, edge_sides] : found) {
    lines.push_back({name, edge_sides[edge_sides[1].empty() ? 0 : 1]});
  }
  std::ranges::stable_sort(lines, {}, [](const DomainPlan::Line& line) {
    return line.name.find(".side") != std::string::npos;
  });
  return lines;
}

}  // namespace pudwr::detail
