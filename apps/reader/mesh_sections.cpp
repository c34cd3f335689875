#include "apps/reader/mesh_sections.hpp"

#include <cmath>

#include "fem/form/tensor.hpp"
#include "fem/form/traversal.hpp"
#include "mesh/text.hpp"

namespace pudwr::app {
namespace {

using Keys = std::map<std::string, const Entry*>;

std::vector<double> numbers_of(const Syntax& list, Scope& scope, std::size_t count,
                               const std::string& pattern) {
  list.require_operands(count, count,
                        "expected " + std::to_string(count) + " numbers, " + pattern +
                            ", but found " + std::to_string(list.operands.size()));
  std::vector<double> numbers;
  for (const Syntax& operand : list.operands) {
    numbers.push_back(scope.number(operand, "each of " + pattern));
  }
  return numbers;
}

Mesh::Condition condition_of(const Entry& entry, Scope& scope) {
  const detail::Scalar condition = detail::scalar_of(scope.evaluate(entry.value), "a condition");
  detail::require_only(condition, detail::uses_role(detail::Role::geometry),
                       "a condition on the mesh");
  return [condition](Point point) {
    const double holds = detail::evaluate_at(condition, point.x, point.y);
    if (holds == 0 || holds == 1) return holds == 1;
    throw InputError("expected a condition such as x < 1, but this is " + detail::to_text(holds) +
                     " at " + detail::to_text(point));
  };
}

std::array<int, 2> cell_counts(const Keys& keys, Scope& scope) {
  if (!keys.contains("cells")) return {1, 1};
  const Syntax list = parse_list(keys.at("cells")->value);
  list.require_operands(
      2, 2, "expected 2 numbers, nx, ny, but found " + std::to_string(list.operands.size()));
  std::array<int, 2> counts{};
  for (int i = 0; i < 2; ++i) {
    counts[i] = scope.whole_number(list.operands[i], "a number of cells");
    if (counts[i] < 1) {
      throw PlacedError(list.operands[i].token.place,
                        "a mesh needs at least one cell in each direction");
    }
  }
  return counts;
}

Mesh make_shape(const std::string& kind, const Keys& keys, Scope& scope, const MeshLoader& load) {
  const Entry& entry = *keys.at(kind);
  if (kind == "file") {
    if (keys.contains("cells")) {
      throw PlacedError(keys.at("cells")->place(),
                        "a mesh file has its own cells; use 'refine' to split them");
    }
    if (entry.value.size() != 2) throw InputError("expected the path of one Gmsh file");
    return load(entry.value[0].text);
  }
  const auto [nx, ny] = cell_counts(keys, scope);
  if (kind == "rectangle") {
    const std::vector<double> c = numbers_of(parse_list(entry.value), scope, 4, "x0, y0, x1, y1");
    return Mesh::rectangle({c[0], c[1]}, {c[2], c[3]}, nx, ny);
  }
  const std::vector<double> c =
      numbers_of(parse_list(entry.value), scope, 8, "x and y of four corners");
  return Mesh::quadrilateral({{{c[0], c[1]}, {c[2], c[3]}, {c[4], c[5]}, {c[6], c[7]}}}, nx, ny);
}

std::string kind_of_shape(const Section& section, const Keys& keys) {
  const std::string cause = "[mesh] needs exactly one of rectangle, quadrilateral and file";
  std::string found;
  for (const std::string kind : {"rectangle", "quadrilateral", "file"}) {
    if (keys.contains(kind) && !found.empty()) throw PlacedError(keys.at(kind)->place(), cause);
    if (keys.contains(kind)) found = kind;
  }
  if (found.empty()) throw PlacedError(section.place, cause);
  return found;
}

void set_curve(Mesh& mesh, const Entry& entry, Scope& scope) {
  const Syntax curve = parse_expression(entry.value);
  if (curve.kind != Syntax::Kind::call || !curve.token.is_keyword("circle")) {
    throw PlacedError(entry.value_place(), "expected circle(cx, cy, r)");
  }
  const std::vector<double> c = numbers_of(curve, scope, 3, "cx, cy, r");
  for (const Syntax& tag : parse_list(entry.key).operands) {
    blame(tag.token.place, [&] { mesh.set_circle(tag_of(tag), {c[0], c[1]}, c[2]); });
  }
}

}  // namespace

Mesh read_mesh_sections(const Document& document, Scope& scope, const MeshLoader& load) {
  const Section& section = document.required("mesh", "rectangle = 0, 0, 1, 1");
  const Keys keys = by_keyword(
      section.entries, {"rectangle", "quadrilateral", "file", "cells", "without", "refine"});
  const std::string kind = kind_of_shape(section, keys);
  Mesh mesh =
      blame(keys.at(kind)->value_place(), [&] { return make_shape(kind, keys, scope, load); });
  if (keys.contains("without")) {
    const Entry& entry = *keys.at("without");
    blame(entry.value_place(), [&] { mesh.remove_cells(condition_of(entry, scope)); });
  }
  for (const char* name : {"regions", "boundaries", "curves"}) {
    require_distinct_names(document.entries(name));
  }
  for (const Entry& entry : document.entries("regions")) {
    blame(entry.place(), [&] { mesh.name_region(entry.name(), condition_of(entry, scope)); });
  }
  for (const Entry& entry : document.entries("boundaries")) {
    blame(entry.place(), [&] { mesh.name_boundary(entry.name(), condition_of(entry, scope)); });
  }
  for (const Entry& entry : document.entries("curves")) set_curve(mesh, entry, scope);
  if (keys.contains("refine")) {
    const Entry& entry = *keys.at("refine");
    blame(entry.value_place(),
          [&] { mesh.refine(scope.whole_number(parse_expression(entry.value), "refine")); });
  }
  return mesh;
}

}  // namespace pudwr::app
