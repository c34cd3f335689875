#include "apps/report/marks.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "apps/output/json.hpp"
#include "apps/report/samples.hpp"
#include "apps/report/sketch.hpp"
#include "fem/form/functional.hpp"
#include "fem/form/print.hpp"
#include "fem/form/traversal.hpp"

namespace pudwr::app {
namespace {

using namespace detail;

/// Of all marks together; they take 1 MB of a report.
constexpr std::size_t most_marked_segments = 45'000;

struct Mark {
  std::string kind;   // outline, condition, load, goal, or point for a goal's
  std::string field;  // on whose picture it stands; empty for all
  std::string label;
  std::vector<Index> sides{};
  std::vector<Point> points{};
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
    // In the file's order, so that a later condition covers an earlier one here as well.
    std::vector<std::string> tags;
    std::map<std::string, std::vector<std::string>> texts;
    for (const StatedCondition& condition : statement.conditions) {
      if (&statement.field_of(condition.component) != &field) continue;
      if (!texts.contains(condition.tag)) tags.push_back(condition.tag);
      texts[condition.tag].push_back(condition_text(statement, condition));
    }
    for (const std::string& tag : tags) {
      marks.push_back(mark_on_tag({"condition", field.layout.name, tag + ": " + join(texts[tag])},
                                  mesh, tag_for_data(mesh, tag)));
    }
  }
  if (mesh.periodic_sides.empty()) return;
  Mark& periodic = marks.emplace_back(Mark{"condition", "", "periodic"});
  for (const auto& [first, second] : mesh.periodic_sides) {
    periodic.sides.insert(periodic.sides.end(), {first, second});
  }
}

/// The equation's terms on lines and at points: loads, fluxes and Robin conditions.
void add_load_marks(const Statement& statement, const CoarseMesh& mesh, std::vector<Mark>& marks) {
  std::set<std::pair<std::string, std::string>> seen;
  const Role role = statement.sum_is_energy ? Role::unknown : Role::test;
  for (const Scalar& term : functionals_in(with_parameters_fixed(statement.sum.value_or(0)))) {
    for (const Symbol tested : symbols_in(term->arguments[0], role)) {
      const std::string& field = statement.field_of(tested.component).layout.name;
      if (term->op == Op::point_value) {
        const Point at{term->arguments[1]->value, term->arguments[2]->value};
        if (seen.emplace(field, to_text(at)).second) {
          marks.push_back({"load", field, "a term of the equation at " + to_text(at), {}, {at}});
        }
      }
      for (const std::string& name : tags_of(term)) {
        const Tag& tag = tag_for_data(mesh, name);
        if (tag.kind != Tag::Kind::region && seen.emplace(field, name).second) {
          marks.push_back(
              mark_on_tag({"load", field, name + ": a load or flux in the equation"}, mesh, tag));
        }
      }
    }
  }
}

struct GoalPlaces {
  std::map<std::string, std::set<std::string>> by_tag;
  std::map<std::pair<double, double>, std::set<std::string>> by_point;

  void add(const Statement& statement, const std::string& goal, const Scalar& formula) {
    for (const Scalar& functional : functionals_in(formula)) {
      add(statement, goal, functional->arguments[0]);  // a sensitivity holds a goal
      for (const std::string& tag : tags_of(functional)) by_tag[tag].insert(goal);
      // A number field is read at any point, which means nothing.
      if (functional->op == Op::point_value && !statement.is_number(functional->arguments[0])) {
        by_point[{functional->arguments[1]->value, functional->arguments[2]->value}].insert(goal);
      }
    }
  }
};

void add_goal_marks(const Statement& statement, const CoarseMesh& mesh, const Level& level,
                    std::vector<Mark>& marks) {
  GoalPlaces places;
  for (const Goal& goal : statement.goals) {
    places.add(statement, goal.name, with_parameters_fixed(goal.formula));
  }
  for (const GoalValue& goal : level.goals) {
    if (goal.place) places.by_point[{goal.place->x, goal.place->y}].insert(goal.name);
  }
  for (const auto& [tag, goals] : places.by_tag) {
    const std::string label = tag + ": in the goal" + (goals.size() > 1 ? "s " : " ") +
                              join({goals.begin(), goals.end()});
    marks.push_back(mark_on_tag({"goal", "", label}, mesh, tag_for_data(mesh, tag)));
  }
  for (const auto& [point, goals] : places.by_point) {
    marks.push_back(
        {"point", "", join({goals.begin(), goals.end()}), {}, {{point.first, point.second}}});
  }
}

}  // namespace

std::string marks_json(const Statement& statement, const CoarseMesh& mesh, const Level& level) {
  std::vector<Mark> marks{{"outline", "", ""}};
  for (Index side = 0; side < std::ssize(mesh.opposite); ++side) {
    if (mesh.on_boundary(side)) marks[0].sides.push_back(side);
  }
  add_condition_marks(statement, mesh, marks);
  add_load_marks(statement, mesh, marks);
  add_goal_marks(statement, mesh, level, marks);

  const BoundingBox box = picture_box(mesh);
  std::vector<std::string> items;
  for (const Mark& mark : marks) {
    const std::vector<Point> ends =
        segments_of(mesh, mark.sides, most_marked_segments / marks.size());
    items.push_back(json_object({{"kind", json_string(mark.kind)},
                                 {"field", json_string(mark.field)},
                                 {"label", json_string(mark.label)},
                                 {"segments", json_bytes(short_coordinates(ends, box))},
                                 {"points", json_bytes(short_coordinates(mark.points, box))}}));
  }
  return json_array(items, ",\n");
}

}  // namespace pudwr::app
