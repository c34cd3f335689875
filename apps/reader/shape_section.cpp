#include "apps/reader/shape_section.hpp"

#include <algorithm>
#include <map>

#include "apps/reader/limits.hpp"
#include "apps/reader/table_section.hpp"
#include "pudwr/inspection.hpp"
#include "pudwr/shapes.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

using ExactShape = shapes::Shape;

/// If there are at most this many shapes, even the unused ones keep their tags on the boundary, so
/// that `pudwr check` can list them.
constexpr std::size_t most_listed_shapes = 32;

class ShapeReader {
 public:
  ShapeReader(const std::vector<Entry>& entries, const Entry& domain, Scope& scope,
              const FileLoader& load)
      : scope_(scope), load_(load) {
    for (const Token& token : domain.value) ++uses_left_[token.text];
    require_distinct_names(entries);
    for (const Entry& entry : entries) {
      if (entry.name() == "boundary") {
        throw PlacedError(entry.place(), "'boundary' has a fixed meaning; choose another name");
      }
      entries_[entry.name()] = &entry;
      ++uses_left_[entry.name()];
      for (const Token& token : entry.value) ++uses_left_[token.text];
    }
  }

  /// Returns a named shape. It is cached only until its last use, since caching every step of a
  /// long chain of Boolean operations would take quadratic memory.
  ExactShape named(const Token& name) {
    const auto known = shapes_.find(name.text);
    ExactShape shape = known != shapes_.end() ? known->second : drawn(name);
    if (--uses_left_[name.text] <= 0) shapes_.erase(name.text);
    return shape;
  }

  ExactShape evaluate(const Syntax& syntax) {
    return blame(syntax.token.place, [&] {
      if (++depth_ > max_expanded_nesting) {
        throw InputError("shapes are nested deeper than the limit of " +
                         std::to_string(max_expanded_nesting));
      }
      ExactShape shape = evaluate_node(syntax);
      --depth_;
      return shape;
    });
  }

 private:
  ExactShape drawn(const Token& name) {
    if (!entries_.contains(name.text)) {
      std::vector<std::string> names;
      for (const auto& entry : entries_) names.push_back(entry.first);
      throw InputError("[shapes] has no " + quote(name.text) + suggest(name.text, names));
    }
    if (std::ranges::count(open_, name.text) > 0) {
      throw InputError("circular definition: " + join(open_, " -> ") + " -> " + name.text);
    }
    open_.push_back(name.text);
    const ExactShape shape = evaluate(parse_expression(entries_.at(name.text)->value));
    open_.pop_back();
    return shapes_.emplace(name.text, shape).first->second;
  }

  ExactShape evaluate_node(const Syntax& syntax) {
    if (syntax.kind == Syntax::Kind::word && syntax.token.kind != Token::Kind::number) {
      return named(syntax.token);
    }
    if (syntax.kind == Syntax::Kind::call) return call(syntax);
    if (syntax.kind != Syntax::Kind::chain) {
      throw InputError("expected a shape, such as disc(0, 0, 1) or plate - hole");
    }
    ExactShape result = evaluate(syntax.operands[0]);
    for (std::size_t i = 1; i < syntax.operands.size(); ++i) {
      const Token& sign = syntax.operators[i - 1];
      if (!sign.is("+") && !sign.is("-") && !sign.is("*")) {
        throw PlacedError(sign.place,
                          "shapes are combined by + (union), - (difference) and * (intersection)");
      }
      std::vector others{evaluate(syntax.operands[i])};
      while (!sign.is("*") && i < syntax.operators.size() && syntax.operators[i].is(sign.text)) {
        others.push_back(evaluate(syntax.operands[++i]));
      }
      result = blame(sign.place, [&] {
        return sign.is("+")   ? result.plus(others)
               : sign.is("-") ? result.minus(others)
                              : result * others[0];
      });
    }
    return result;
  }

  /// Converts the user's definition of one argument, such as X(s) = cos(s), to a C++ function.
  std::function<double(double)> function_named(const Syntax& name, const Syntax& start) {
    if (!is_plain_name(name)) {
      throw PlacedError(name.token.place,
                        "expected the name of a definition of one argument, such as X for "
                        "X(s) = cos(s)");
    }
    const Syntax call{Syntax::Kind::call, name.token, {start}};
    return blame(name.token.place, [&] {
      scope_.number(call, "a curve's coordinate");
      return function_of_x(scope_.call_with(name.token, coordinate(0)));
    });
  }

  ExactShape curve(const Syntax& syntax) {
    const std::vector<Syntax>& operands = syntax.operands;
    const double first = scope_.number(operands[2], "a curve's parameter");
    const double last = scope_.number(operands[3], "a curve's parameter");
    const auto along_x = function_named(operands[0], operands[2]);
    const auto along_y = function_named(operands[1], operands[2]);
    return ExactShape::curve([&](double s) { return Point{along_x(s), along_y(s)}; }, first, last);
  }

  ExactShape spline_in_file(const Syntax& syntax) {
    if (!load_) throw InputError("no file can be read here");
    std::vector<Point> points;
    for (const auto& [along_x, along_y] : rows_in_file(syntax, scope_, load_, RowOrder::as_given)) {
      points.push_back({along_x, along_y});
    }
    return ExactShape::spline(points);
  }

  ExactShape call(const Syntax& syntax) {
    static const std::map<std::string, std::string> patterns{
        {"rectangle", "x0, y0, x1, y1"},
        {"disc", "cx, cy, r"},
        {"ellipse", "cx, cy, a, b"},
        {"line", "x0, y0, x1, y1"},
        {"polygon", "x0, y0, x1, y1, x2, y2, ..."},
        {"spline", "x0, y0, x1, y1, x2, y2, ..."},
        {"curve", "X, Y, s0, s1"},
        {"rounded", "shape, r, x, y"},
        {"moved", "shape, dx, dy"},
        {"turned", "shape, angle"},
        {"repeated", "shape, nx, ny, dx, dy"}};
    const std::string name = lower_case(syntax.token.text);
    if (!patterns.contains(name)) {
      std::vector<std::string> names;
      for (const auto& pattern : patterns) names.push_back(pattern.first);
      throw InputError("unknown shape " + quote(name) +
                       suggest(name == "circle" ? "disc" : name, names));
    }
    const std::string& pattern = patterns.at(name);
    const std::size_t given = syntax.operands.size();
    if (name == "spline" && given > 0 && syntax.operands[0].token.kind == Token::Kind::quoted) {
      return spline_in_file(syntax);
    }
    const bool has_points = name == "polygon" || name == "spline";
    std::size_t count = std::ranges::count(pattern, ',') + 1;
    if (has_points) count = std::max<std::size_t>(6, given / 2 * 2);
    if (name == "rounded" && given == 2) count = 2;
    syntax.require_operands(count, count,
                            "expected " + name + "(" + pattern + ")" +
                                (name == "rounded" ? " or rounded(shape, r)" : "") +
                                ", but found " + std::to_string(given) + " arguments");
    const auto number = [&](std::size_t i) {
      return scope_.number(syntax.operands[i], "a shape's size or place");
    };
    const auto point = [&](std::size_t i) { return Point{number(i), number(i + 1)}; };
    if (name == "rectangle") return ExactShape::rectangle(point(0), point(2));
    if (name == "disc") return ExactShape::disc(point(0), number(2));
    if (name == "ellipse") return ExactShape::ellipse(point(0), number(2), number(3));
    if (name == "line") return ExactShape::line(point(0), point(2));
    if (name == "curve") return curve(syntax);
    if (has_points) {
      std::vector<Point> corners;
      for (std::size_t i = 0; i < count; i += 2) corners.push_back(point(i));
      return name == "spline" ? ExactShape::spline(corners) : ExactShape::polygon(corners);
    }
    const ExactShape shape = evaluate(syntax.operands[0]);
    if (name == "rounded") {
      return count == 2 ? shape.rounded(number(1)) : shape.rounded(number(1), point(2));
    }
    if (name == "moved") return shape.moved(number(1), number(2));
    if (name == "turned") return shape.turned(number(1));
    const auto copies = [&](std::size_t i) {
      return scope_.whole_number(syntax.operands[i], "a number of copies");
    };
    return shape.repeated(copies(1), copies(2), number(3), number(4));
  }

  Scope& scope_;
  const FileLoader& load_;
  std::map<std::string, const Entry*> entries_;
  std::map<std::string, ExactShape> shapes_;
  std::map<std::string, int> uses_left_;
  std::vector<std::string> open_;
  int depth_ = 0;
};

/// All words in the file that might refer to a tag, which is all but those in [shapes] and in the
/// domain's own entry.
std::set<std::string> possible_tags(const Entry& domain, const Document& document,
                                    const Scope& scope) {
  std::set<std::string> words = scope.words_in_definitions();
  for (const auto& [name, section] : document.sections()) {
    for (const Entry& entry : section.entries) {
      if (name == "shapes" || name == "definitions" || &entry == &domain) continue;
      for (const auto* side : {&entry.key, &entry.value}) {
        for (const Token& token : *side) words.insert(token.text);
      }
    }
  }
  return words;
}

}  // namespace

PeriodicEntry read_periodic(const Entry& entry) {
  const Syntax image = parse_expression(entry.value);
  const bool changes_sign = image.kind == Syntax::Kind::prefix && image.token.is("-");
  return {tag_of(parse_expression(entry.key)), tag_of(changes_sign ? image.operands[0] : image),
          changes_sign};
}

Mesh read_domain(const Entry& domain, const Document& document, Scope& scope,
                 const FileLoader& load) {
  ShapeReader reader(document.entries("shapes"), domain, scope, load);
  const std::set<std::string> used = possible_tags(domain, document, scope);
  std::vector<std::pair<std::string, ExactShape>> named;
  for (const Entry& entry : document.entries("shapes")) {
    const ExactShape shape = reader.named(entry.key[0]);
    const auto part = used.lower_bound(entry.name() + ".");
    if (document.entries("shapes").size() <= most_listed_shapes || used.contains(entry.name()) ||
        (part != used.end() && part->starts_with(entry.name() + "."))) {
      named.emplace_back(entry.name(), shape);
    }
  }
  shapes::Domain drawn{reader.evaluate(parse_expression(domain.value)), named};
  for (const Entry& entry : document.entries("points")) {
    const Syntax list = parse_list(entry.value);  // a wrong count is reported later
    if (list.operands.size() == 2) {
      drawn.points.push_back({scope.number(list.operands[0], "each of x, y"),
                              scope.number(list.operands[1], "each of x, y")});
    }
  }
  for (const Entry& entry : document.entries("periodic")) {
    drawn.matching.emplace_back(read_periodic(entry).tag, read_periodic(entry).other);
  }
  drawn.used = used;
  return drawn.mesh();
}

}  // namespace pudwr::app
