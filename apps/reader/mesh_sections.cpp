#include "apps/reader/mesh_sections.hpp"

#include "apps/reader/bundled.hpp"
#include "apps/reader/shape_section.hpp"
#include "pudwr/inspection.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

using Keys = std::map<std::string, const Entry*>;

struct PlacedCurve {
  Mesh::Curve curve;
  Place place;
};
using PlacedCurves = std::vector<PlacedCurve>;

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

PlacedCurves read_curves(const Document& document, Scope& scope) {
  PlacedCurves curves;
  for (const Entry& entry : document.entries("curves")) {
    const Syntax call = parse_expression(entry.value);
    const bool is_circle = call.token.is_keyword("circle");
    if (call.kind != Syntax::Kind::call || !(is_circle || call.token.is_keyword("ellipse"))) {
      throw PlacedError(entry.value_place(), "expected circle(cx, cy, r) or ellipse(cx, cy, a, b)");
    }
    const std::vector<double> c = is_circle ? numbers_of(call, scope, 3, "cx, cy, r")
                                            : numbers_of(call, scope, 4, "cx, cy, a, b");
    for (const Syntax& tag : parse_list(entry.key).operands) {
      curves.push_back({{tag_of(tag), {c[0], c[1]}, c[2], c.back()}, tag.token.place});
    }
  }
  return curves;
}

std::vector<Mesh::Curve> without_places(const PlacedCurves& placed) {
  std::vector<Mesh::Curve> curves;
  for (const PlacedCurve& one : placed) curves.push_back(one.curve);
  return curves;
}

/// Applies all curves at once, since one alone may invert cells. If that fails, the error is
/// reported at the first curve that reproduces it.
void bend_all(Mesh& mesh, const PlacedCurves& curves) {
  const auto error_of_first = [&](std::ptrdiff_t count) -> std::string {
    try {
      Mesh(mesh).set_curves(without_places({curves.begin(), curves.begin() + count}));
    } catch (const InputError& error) {
      return error.what();
    }
    return "";
  };
  try {
    mesh.set_curves(without_places(curves));
  } catch (const InputError& error) {
    const auto culprit = std::ranges::partition_point(curves, [&](const PlacedCurve& curve) {
      return error_of_first(&curve - curves.data() + 1) != error.what();
    });
    throw PlacedError(culprit == curves.end() ? curves.back().place : culprit->place, error.what());
  }
}

/// Removes the curves that lie on sides of the outline from `curves`, and returns them.
template <class Shape>
PlacedCurves take_side_curves(PlacedCurves& curves, const Shape& shape, const Document& document) {
  const auto is_on_side = [&](const PlacedCurve& placed) {
    const auto names_it = [&](const Entry& entry) { return entry.key[0].text == placed.curve.tag; };
    return count_sides(shape, placed.curve.tag) > 0 &&
           std::ranges::none_of(document.entries("boundaries"), names_it);
  };
  PlacedCurves taken;
  std::ranges::copy_if(curves, std::back_inserter(taken), is_on_side);
  std::erase_if(curves, is_on_side);
  return taken;
}

std::vector<double> all_numbers_of(const Entry& entry, Scope& scope, const std::string& what) {
  const Syntax list = parse_list(entry.value);
  return numbers_of(list, scope, list.operands.size(), what);
}

Mesh make_polygon(const Entry& entry, const Document& document, Scope& scope,
                  PlacedCurves& curves) {
  const std::vector<double> c = all_numbers_of(entry, scope, "the corners' x and y");
  parse_list(entry.value)
      .require_operands(0, c.size() / 2 * 2,
                        "expected x and y of each corner, but found an odd count of numbers, " +
                            std::to_string(c.size()));
  std::vector<Point> corners;
  for (std::size_t i = 0; i < c.size(); i += 2) corners.push_back({c[i], c[i + 1]});
  const PlacedCurves on_sides = take_side_curves(curves, corners, document);
  try {
    return Mesh::polygon(corners, without_places(on_sides));
  } catch (const InputError&) {  // reports the error at the first curve that causes it, if any
    std::vector<Mesh::Curve> earlier;
    for (const PlacedCurve& side : on_sides) {
      earlier.push_back(side.curve);
      blame(side.place, [&] { require_fitting_curves(corners, earlier); });
    }
    throw;
  }
}

Mesh make_grid(const Keys& keys, Scope& scope) {
  if (!keys.contains("grid_x") || !keys.contains("grid_y")) {
    throw InputError("a grid needs both grid_x and grid_y");
  }
  const auto lines_of = [&](const std::string& key) {
    const Syntax list = parse_list(keys.at(key)->value);
    list.require_operands(2, list.operands.size(), key + " needs at least two lines");
    std::vector<double> lines = all_numbers_of(*keys.at(key), scope, "the grid lines");
    const auto last = std::ranges::adjacent_find(lines, std::greater_equal{});
    if (last == lines.end()) return lines;
    throw PlacedError(
        list.operands[last - lines.begin() + 1].token.place,
        "the grid lines must ascend, but " + to_exact_text(last[1]) + " follows " +
            to_exact_text(last[0]) +
            (list.possible_decimal_comma ? ". For a decimal comma, write a point" : ""));
  };
  const auto [nx, ny] = cell_counts(keys, scope);
  const std::vector<double> x = lines_of("grid_x");
  return Mesh::grid(x, lines_of("grid_y"), nx, ny);
}

Mesh make_shape(const std::string& kind, const Keys& keys, const Document& document, Scope& scope,
                const MeshLoader& load, const FileLoader& load_file, PlacedCurves& curves) {
  const Entry& entry = *keys.at(kind);
  const bool is_file = kind == "file" || kind == "bundled";
  if (keys.contains("cells") &&
      (is_file || kind == "polygon" || kind == "disc" || kind == "domain")) {
    throw PlacedError(
        keys.at("cells")->place(),
        "a " + (is_file ? "mesh file" : kind) + " has its own cells; use 'refine' to split them");
  }
  if (is_file) {
    if (entry.value.size() != 2) throw InputError("expected the path of one Gmsh file");
    const std::string& name = entry.value[0].text;
    if (kind == "file") return load(name);
    if (std::ranges::count(bundled_meshes(), name) == 0) {
      throw InputError("there is no bundled mesh " + quote(name) + suggest(name, bundled_meshes()));
    }
    return parse_gmsh(bundled_text(name), name);
  }
  if (kind == "domain") return read_domain(entry, document, scope, load_file);
  if (kind == "polygon") return make_polygon(entry, document, scope, curves);
  if (kind.starts_with("grid")) return make_grid(keys, scope);
  if (kind == "disc") {
    const std::vector<double> c = numbers_of(parse_list(entry.value), scope, 3, "cx, cy, r");
    return Mesh::disc({c[0], c[1]}, c[2]);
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
  const std::string cause =
      "[mesh] needs exactly one of domain, rectangle, quadrilateral, polygon, disc, file, and "
      "grid_x with "
      "grid_y";
  const char* grid = keys.contains("grid_x") ? "grid_x" : "grid_y";
  std::string found;
  for (const std::string kind :
       {"rectangle", "quadrilateral", "polygon", "disc", grid, "file", "bundled", "domain"}) {
    if (keys.contains(kind) && !found.empty()) throw PlacedError(keys.at(kind)->place(), cause);
    if (keys.contains(kind)) found = kind;
  }
  if (found.empty()) throw PlacedError(section.place, cause);
  return found;
}

/// If all cells of a quadrilateral follow its curved sides, the curves are applied first, so that
/// conditions are evaluated on the curved cells.
void bend_block_first(Mesh& mesh, const Document& document, PlacedCurves& curves) {
  PlacedCurves others = curves;
  Mesh bent = mesh;
  try {
    bent.set_curves(without_places(take_side_curves(others, mesh, document)));
  } catch (const InputError&) {
    return;  // `without` may still remove the inverted cells; if not, the error is raised later
  }
  if (!is_bent_as_a_whole(bent)) return;
  mesh = bent;
  curves = others;
}

/// Removes and tags the parts of the mesh that conditions select. Then applies the curves, which
/// may refer to those tags.
void choose_and_bend(Mesh& mesh, const Document& document, const Entry* without, Scope& scope,
                     const PlacedCurves& curves) {
  std::map<std::string, Place> places;
  if (without != nullptr) {
    blame(without->value_place(), [&] {
      mesh.remove_cells(condition_of(without_parameters(scope.evaluate(without->value))));
    });
  }
  for (const auto& [section, choose] : {std::pair{"regions", &Mesh::name_region},
                                        {"boundaries", &Mesh::name_boundary},
                                        {"interfaces", &Mesh::name_interface}}) {
    for (const Entry& entry : document.entries(section)) {
      blame(entry.place(), [&, method = choose] {
        (mesh.*method)(entry.name(), condition_of(without_parameters(scope.evaluate(entry.value))));
      });
      places[entry.name()] = entry.place();
    }
  }
  if (!curves.empty()) bend_all(mesh, curves);
  try {
    mesh = mesh.settled();
  } catch (const ConditionError& error) {
    const bool is_removal = without != nullptr && !places.contains(error.tag);
    throw PlacedError(is_removal ? without->value_place() : places.at(error.tag), error.what());
  }
}

/// Entries such as `periodic = no` choose between two interpretations of a Gmsh file.
void confirm_readings(Mesh& mesh, const Keys& keys) {
  for (const auto& [key, reading] : {std::pair{"periodic", Mesh::Reading::not_periodic},
                                     {"joined", Mesh::Reading::not_joined},
                                     {"complete", Mesh::Reading::not_complete}}) {
    if (!keys.contains(key)) continue;
    const Entry& entry = *keys.at(key);
    if (entry.value.size() != 2 || !entry.value[0].is_keyword("no")) {
      throw PlacedError(entry.value_place(), std::string("expected '") + key + " = no'");
    }
    mesh.confirm(reading);
  }
}

void join_periodic(Mesh& mesh, const Document& document) {
  for (const Entry& entry : document.entries("periodic")) {
    const PeriodicEntry pair = read_periodic(entry);
    const std::string& tag = pair.tag;
    const std::string& other = pair.other;
    blame(entry.place(), [&] { require_boundary_tag(mesh, tag); });
    blame(entry.value_place(), [&] {
      pair.changes_sign ? mesh.set_antiperiodic(tag, other) : mesh.set_periodic(tag, other);
    });
  }
}

}  // namespace

Mesh read_mesh_sections(const Document& document, Scope& scope, const MeshLoader& load,
                        const FileLoader& load_file) {
  const Section& section = document.required("mesh", "rectangle = 0, 0, 1, 1");
  const Keys keys =
      by_keyword(section.entries, {"rectangle", "quadrilateral", "grid_x", "grid_y", "polygon",
                                   "disc", "file", "domain", "cells", "without", "refine",
                                   "bundled", "periodic", "joined", "complete"});
  const std::string kind = kind_of_shape(section, keys);
  if (kind != "domain" && !document.entries("shapes").empty()) {
    throw PlacedError(keys.at(kind)->place(),
                      "[shapes] needs a domain here, such as 'domain = plate - hole'");
  }
  for (const char* name : {"regions", "boundaries", "interfaces", "points", "curves"}) {
    require_distinct_names(document.entries(name));
  }
  PlacedCurves curves = read_curves(document, scope);
  Mesh mesh = blame(keys.at(kind)->value_place(), [&] {
    return make_shape(kind, keys, document, scope, load, load_file, curves);
  });
  if (kind != "polygon") bend_block_first(mesh, document, curves);
  choose_and_bend(mesh, document, keys.contains("without") ? keys.at("without") : nullptr, scope,
                  curves);
  for (const Entry& entry : document.entries("points")) {
    const std::string& name = entry.name();
    blame(entry.value_place(), [&] {
      const std::vector<double> c = numbers_of(parse_list(entry.value), scope, 2, "x, y");
      mesh.name_point(name, {c[0], c[1]});
    });
  }
  join_periodic(mesh, document);
  confirm_readings(mesh, keys);
  blame(keys.at(kind)->value_place(), [&] { require_one_reading(mesh); });
  if (keys.contains("refine")) {
    const Entry& entry = *keys.at("refine");
    blame(entry.value_place(),
          [&] { mesh.refine(scope.whole_number(parse_expression(entry.value), "refine")); });
  }
  return mesh;
}

}  // namespace pudwr::app
