// What is drawn over the pictures: tags, boundary conditions, and the places of the goals.
#include <algorithm>
#include <map>
#include <set>

#include "fem/drawing/quantities.hpp"
#include "pudwr/picture.hpp"
#include "pudwr/text.hpp"

#include "fem/drawing/sketch.hpp"
#include "fem/form/functional.hpp"
#include "fem/form/print.hpp"
#include "fem/form/traversal.hpp"

namespace pudwr::detail {
namespace {

using Kind = drawing::Mark::Kind;

/// A mark whose sides have not yet been converted to segments.
struct Mark {
  Kind kind;
  std::string field{};
  std::string label{};
  std::vector<Index> sides{};
  std::vector<Point> points{};
  int layer = 0;
};

Mark mark_on_tag(Mark mark, const CoarseMesh& mesh, const Tag& tag) {
  mark.sides = sides_to_draw(mesh, tag);
  if (tag.kind != Tag::Kind::points) return mark;
  for (const Index node : tag.members) mark.points.push_back(mesh.nodes[node]);
  return mark;
}

std::string condition_text(const Statement& statement, const StatedCondition& condition) {
  constexpr std::size_t longest_formula = 32;
  const std::string value =
      to_text(with_parameters_fixed(condition.value), statement.component_names);
  return (condition.is_slip
              ? "dot(" + statement.field_of(condition.component).layout.name + ", normal)"
              : statement.component_names[condition.component]) +
         (value.size() > longest_formula ? " given" : " = " + value);
}

void add_condition_marks(const Statement& statement, const CoarseMesh& mesh,
                         std::vector<Mark>& marks) {
  for (const StatedField& field : statement.fields) {
    // The tags keep the order of the problem file, so that a later condition is drawn over the
    // earlier one that it overrides.
    std::vector<std::string> tags;
    std::map<std::string, std::vector<std::string>> texts;
    for (const StatedCondition& condition : statement.conditions) {
      if (&statement.field_of(condition.component) != &field) continue;
      if (!texts.contains(condition.tag)) tags.push_back(condition.tag);
      texts[condition.tag].push_back(condition_text(statement, condition));
    }
    for (const std::string& tag : tags) {
      marks.push_back(
          mark_on_tag({Kind::condition, field.layout.name, tag + ": " + join(texts[tag])}, mesh,
                      tag_for_data(mesh, tag)));
    }
  }
  if (mesh.periodic_sides.empty()) return;
  Mark& periodic = marks.emplace_back(Mark{Kind::condition, "", "periodic"});
  for (const auto& [first, second] : mesh.periodic_sides) {
    periodic.sides.insert(periodic.sides.end(), {first, second});
  }
}

/// The equation's terms on lines and at points: loads, fluxes and Robin conditions.
void add_load_marks(const Statement& statement, const CoarseMesh& mesh, std::vector<Mark>& marks) {
  std::set<std::pair<std::string, std::string>> seen;
  const Role role = statement.sum_is_energy ? Role::unknown : Role::test;
  for (const SymbolicExpression& term :
       functionals_in(with_parameters_fixed(statement.sum.value_or(0)))) {
    for (const Symbol tested : symbols_in(term->arguments[0], role)) {
      const std::string& field = statement.field_of(tested.component).layout.name;
      if (term->op == Op::point_value) {
        const Point at{term->arguments[1]->value, term->arguments[2]->value};
        if (seen.emplace(field, to_text(at)).second) {
          marks.push_back(
              {Kind::load, field, "a term of the equation at " + to_text(at), {}, {at}});
        }
      }
      for (const std::string& name : tags_of(term)) {
        const Tag& tag = tag_for_data(mesh, name);
        if (tag.kind != Tag::Kind::region && seen.emplace(field, name).second) {
          marks.push_back(mark_on_tag(
              {Kind::load, field, name + ": a load or flux in the equation"}, mesh, tag));
        }
      }
    }
  }
}

struct GoalPlaces {
  std::map<std::string, std::set<std::string>> by_tag;
  std::map<std::pair<double, double>, std::set<std::string>> by_point;

  void add(const Statement& statement, const std::string& goal, const SymbolicExpression& formula) {
    for (const SymbolicExpression& functional : functionals_in(formula)) {
      // The first argument of a sensitivity is a goal.
      add(statement, goal, functional->arguments[0]);
      for (const std::string& tag : tags_of(functional)) by_tag[tag].insert(goal);
      // A scalar unknown is evaluated at an arbitrary point, which is not worth marking.
      if (functional->op == Op::point_value && !statement.is_number(functional->arguments[0])) {
        by_point[{functional->arguments[1]->value, functional->arguments[2]->value}].insert(goal);
      }
    }
  }
};

void add_goal_marks(const Statement& statement, const CoarseMesh& mesh,
                    const std::vector<std::optional<Point>>& peaks, std::vector<Mark>& marks) {
  GoalPlaces places;
  for (const Goal& goal : statement.goals) {
    places.add(statement, goal.name, with_parameters_fixed(goal.formula));
  }
  for (std::size_t i = 0; i < peaks.size(); ++i) {
    if (const auto& peak = peaks[i]) {
      places.by_point[{peak->x, peak->y}].insert(statement.goals[i].name);
    }
  }
  for (const auto& [tag, goals] : places.by_tag) {
    const std::string label = tag + ": in the goal" + (goals.size() > 1 ? "s " : " ") +
                              join({goals.begin(), goals.end()});
    marks.push_back(mark_on_tag({Kind::goal, "", label}, mesh, tag_for_data(mesh, tag)));
  }
  for (const auto& [point, goals] : places.by_point) {
    marks.push_back({Kind::goal_point,
                     "",
                     join({goals.begin(), goals.end()}),
                     {},
                     {{point.first, point.second}}});
  }
}

Mark outline_of(const CoarseMesh& mesh) {
  Mark outline{Kind::outline};
  for (Index side = 0; side < std::ssize(mesh.opposite); ++side) {
    if (mesh.on_boundary(side)) outline.sides.push_back(side);
  }
  return outline;
}

std::vector<Mark> mesh_marks(const CoarseMesh& mesh) {
  std::vector<Mark> marks{{Kind::edges}, outline_of(mesh)};
  for (Index side = 0; side < std::ssize(mesh.opposite); ++side) {
    if (!mesh.on_boundary(side) && mesh.opposite[side] < side) marks[0].sides.push_back(side);
  }
  // For each side, the number of tags drawn on it so far.
  std::vector<int> layers(mesh.opposite.size());
  for (const Tag& tag : mesh.tags) {
    const auto is_same = [&](const Tag& earlier) {
      return earlier.kind == tag.kind && earlier.members == tag.members;
    };
    // Skips the automatic names of a shape's parts, such as "plate.left", if they are empty or
    // repeat an earlier tag.
    const bool adds_nothing =
        tag.number.empty() && tag.name.find('.') != std::string::npos &&
        (tag.members.empty() || std::any_of(mesh.tags.data() + 1, &tag, is_same));
    if (tag.name == "boundary" || adds_nothing) continue;
    const Kind kind = tag.kind == Tag::Kind::lines    ? Kind::lines
                      : tag.kind == Tag::Kind::region ? Kind::region
                                                      : Kind::points;
    Mark& mark = marks.emplace_back(mark_on_tag({kind, "", describe_tag(mesh, tag)}, mesh, tag));
    for (const Index side : kind == Kind::lines ? tag.members : std::vector<Index>()) {
      mark.layer = std::max(mark.layer, layers[side]++);
    }
  }
  return marks;
}

std::vector<drawing::Mark> with_segments(const std::vector<Mark>& marks, const CoarseMesh& mesh,
                                         std::size_t max_count) {
  std::vector<drawing::Mark> result;
  for (const auto& [kind, field, label, sides, points, layer] : marks) {
    // The boundary of a region is not simplified, since it would no longer be closed.
    const std::size_t most = kind == Kind::region ? SIZE_MAX : max_count;
    result.push_back({kind, field, label, segments_of(mesh, sides, most), points, layer});
  }
  return result;
}

}  // namespace

std::vector<drawing::Mark> marks_in(const Statement& statement,
                                    const std::vector<std::optional<Point>>& peaks,
                                    std::size_t max_segments) {
  const CoarseMesh& mesh = *statement.mesh;
  std::vector marks{outline_of(mesh)};
  add_condition_marks(statement, mesh, marks);
  add_load_marks(statement, mesh, marks);
  add_goal_marks(statement, mesh, peaks, marks);
  return with_segments(marks, mesh, max_segments / marks.size());
}

}  // namespace pudwr::detail

namespace pudwr::drawing {

std::vector<Mark> marks_of(const Mesh& mesh, std::size_t max_segments) {
  return detail::with_segments(detail::mesh_marks(*mesh.coarse()), *mesh.coarse(), max_segments);
}

Shape shape_of(const Mesh& mesh) {
  const detail::CoarseMesh& coarse = *mesh.coarse();
  const detail::BoundingBox box = detail::picture_box(coarse);
  Shape shape{box.low, box.high, {}};
  if (!detail::has_room_for_cells(coarse)) return shape;
  for (const detail::CoarseCell& cell : coarse.cells) {
    const int n = detail::shape_points(cell);
    std::vector<Point>& points = shape.cells.emplace_back();
    for (int j = 0; j < n; ++j) {
      for (int i = 0; i < n; ++i) {
        points.push_back(cell.map({1. * i / (n - 1), 1. * j / (n - 1)}).position);
      }
    }
  }
  return shape;
}

}  // namespace pudwr::drawing
