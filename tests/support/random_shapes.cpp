#include "tests/support/random_shapes.hpp"

#include <algorithm>
#include <functional>
#include <random>

#include "pudwr/error.hpp"
#include "pudwr/shapes.hpp"
#include "pudwr/text.hpp"
#include "tests/mesh/measures.hpp"

namespace pudwr::test {
namespace {

using detail::cross;

/// A convex piece, by where a horizontal line enters and leaves it.
struct Convex {
  std::vector<Point> corners;  // or else an ellipse
  Point centre{};
  Point first{};
  Point second{};

  std::vector<double> crossings(double y) const {
    std::vector<double> xs;
    for (std::size_t i = 0; i < corners.size(); ++i) {
      const Point a = corners[i];
      const Point b = corners[(i + 1) % corners.size()];
      if ((a.y <= y) != (b.y <= y)) xs.push_back(a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x));
    }
    const double height = std::hypot(first.y, second.y);
    if (corners.empty() && std::abs(y - centre.y) < height) {
      for (const double sign : {-1, 1}) {
        const double t = std::atan2(second.y, first.y) + sign * std::acos((y - centre.y) / height);
        xs.push_back(centre.x + std::cos(t) * first.x + std::sin(t) * second.x);
      }
    }
    return xs;
  }
  bool holds(Point point) const {
    return std::ranges::count_if(crossings(point.y), [&](double x) { return x > point.x; }) == 1;
  }
};

/// The pieces, joined from left to right by their signs.
struct Recipe {
  std::vector<Convex> pieces;
  std::string signs;

  bool holds(Point point) const {
    bool inside = false;
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      const bool own = pieces[i].holds(point);
      inside = signs[i] == '+' ? inside || own : inside && own == (signs[i] == '*');
    }
    return inside;
  }
  double width_at(double y) const {
    std::vector<double> xs;
    for (const Convex& piece : pieces) {
      std::ranges::copy(piece.crossings(y), std::back_inserter(xs));
    }
    std::sort(xs.begin(), xs.end());
    double width = 0;
    for (std::size_t i = 1; i < xs.size(); ++i) {
      width += holds({(xs[i - 1] + xs[i]) / 2, y}) ? xs[i] - xs[i - 1] : 0;
    }
    return width;
  }
  /// By Simpson's rule, halved until it settles.
  double area_between(double low, double high, std::array<double, 3> widths, int depth) const {
    const double h = high - low;
    const double a = width_at(low + h / 4);
    const double b = width_at(high - h / 4);
    const double rough = h / 6 * (widths[0] + 4 * widths[1] + widths[2]);
    const double fine = h / 12 * (widths[0] + 4 * a + 2 * widths[1] + 4 * b + widths[2]);
    if (depth > 36 || (depth > 10 && std::abs(fine - rough) < 1e-11)) return fine;
    return area_between(low, low + h / 2, {widths[0], a, widths[1]}, depth + 1) +
           area_between(low + h / 2, high, {widths[1], b, widths[2]}, depth + 1);
  }
  double area() const { return area_between(-9.01, 9.02, {0, width_at(0.005), 0}, 0); }
  /// Whether a small circle round the point passes through the domain twice or more.
  bool is_pinched_at(Point point) const {
    constexpr int steps = 40'000;
    const auto holds_at = [&](int k) {
      const double angle = 2 * std::numbers::pi * (k % steps + 0.5) / steps;
      return holds(point + 0.05 * Point{std::cos(angle), std::sin(angle)});
    };
    int changes = 0;
    for (int k = 0; k < steps && changes < 4; ++k) {
      changes += holds_at(k) != holds_at(k + 1) ? 1 : 0;
    }
    return changes >= 4;
  }
};

class ShapeDice {
 public:
  explicit ShapeDice(unsigned seed) : engine_(seed) {}
  int below(int count) { return static_cast<int>(engine_() % count); }
  Point point() { return {0.5 * below(9) - 2, 0.5 * below(9) - 2}; }
  double size() { return 0.5 * (1 + below(4)); }

  shapes::Shape draw(Convex& piece, std::string& text) {
    const Point a = point();
    const Point b = a + Point{size(), size()};
    const Point c = point();
    const int kind = below(4);
    const auto numbers = [](Point p) { return to_text(p.x) + ", " + to_text(p.y); };
    if (kind < 2) {
      const Point axes{b.x - a.x, kind == 0 ? b.x - a.x : b.y - a.y};
      piece = {{}, a, {axes.x, 0}, {0, axes.y}};
      text = "ellipse(" + numbers(a) + ", " + numbers(axes) + ")";
      return shapes::Shape::ellipse(a, axes.x, axes.y);
    }
    if (kind == 2 && cross(b - a, c - a) != 0) {
      piece = {{a, b, c}};
      text = "polygon(" + numbers(a) + ", " + numbers(b) + ", " + numbers(c) + ")";
      return shapes::Shape::polygon(piece.corners);
    }
    piece = {{a, {b.x, a.y}, b, {a.x, b.y}}};
    text = "rectangle(" + numbers(a) + ", " + numbers(b) + ")";
    return shapes::Shape::rectangle(a, b);
  }

  shapes::Shape draw_turned(Convex& piece, std::string& text) {
    shapes::Shape shape = draw(piece, text);
    if (below(5) > 0) return shape;
    const int twelfths = 1 + below(6);
    const double angle = twelfths * std::numbers::pi / 12;
    const auto turn = [&](Point& p) {
      p = {std::cos(angle) * p.x - std::sin(angle) * p.y,
           std::sin(angle) * p.x + std::cos(angle) * p.y};
    };
    std::ranges::for_each(piece.corners, turn);
    for (Point* p : {&piece.centre, &piece.first, &piece.second}) turn(*p);
    text = "turned(" + text + ", " + std::to_string(twelfths) + "*pi/12)";
    return shape.turned(angle);
  }

 private:
  std::mt19937 engine_;
};

bool is_true_reason(const std::string& reason, const Recipe& recipe) {
  if (reason.starts_with("the domain is empty")) return recipe.area() < 1e-7;
  const std::size_t place = reason.find("in one point only, at (");
  if (place == std::string::npos) return false;
  const std::string pair = reason.substr(reason.find('(', place) + 1);
  return recipe.is_pinched_at({std::stod(pair), std::stod(pair.substr(pair.find(',') + 1))});
}

}  // namespace

ShapeTrial try_random_shape(unsigned seed) {
  ShapeDice dice(seed);
  Recipe recipe;
  ShapeTrial trial{ShapeTrial::Outcome::wrong, "", ""};
  try {
    shapes::Domain domain{shapes::Shape::line({0, 0}, {1, 0})};
    for (int i = 0, count = 2 + dice.below(4); i < count; ++i) {
      std::string text;
      const shapes::Shape shape = dice.draw_turned(recipe.pieces.emplace_back(), text);
      const char sign = i == 0 ? '+' : "+++--*"[dice.below(6)];
      recipe.signs += sign;
      trial.formula = i == 0 ? text : join({"(", trial.formula, ") ", {sign, ' '}, text}, "");
      domain.shape = i == 0        ? shape
                     : sign == '+' ? domain.shape + shape
                     : sign == '-' ? domain.shape - shape
                                   : domain.shape * shape;
      if (dice.below(2) == 0) domain.named.emplace_back("part" + std::to_string(i), shape);
    }
    const Point tip = dice.point();
    if (dice.below(4) == 0) {
      domain.shape =
          domain.shape - shapes::Shape::line(tip, tip + Point{dice.size(), 0.5 * dice.below(3)});
    }
    const Mesh mesh = domain.mesh();  // it has checked its cells
    trial.cells = mesh.coarse()->cells.size();
    const double miss = mesh_area(mesh) - recipe.area();
    if (std::abs(miss) < 1e-6) trial.outcome = ShapeTrial::Outcome::meshed;
    trial.remark = "the area is off by " + to_text(miss);
  } catch (const InputError& error) {
    trial.remark = error.what();
    if (is_true_reason(trial.remark, recipe)) trial.outcome = ShapeTrial::Outcome::refused;
  }
  return trial;
}

}  // namespace pudwr::test
