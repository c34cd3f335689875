#include "apps/report/mesh_drawing.hpp"

#include <algorithm>

#include "apps/output/numbers.hpp"
#include "apps/report/sketch.hpp"
#include "apps/report/svg.hpp"
#include "text/escape.hpp"

namespace pudwr::app {
namespace {

using namespace detail;

constexpr double drawing_side = 720;
constexpr double drawing_margin = 24;
/// A more slender domain is stretched, or its tags would lie on top of each other.
constexpr double least_drawn_aspect = 0.08;
constexpr std::size_t most_drawn_edges = 100'000;

class MeshDrawing {
 public:
  explicit MeshDrawing(const CoarseMesh& mesh) : mesh_(mesh) {
    const BoundingBox box = picture_box(mesh);
    const double longer = std::max(box.size().x, box.size().y);
    const auto drawn = [&](double size) {
      return drawing_side * std::max(size / longer, least_drawn_aspect);
    };
    x_ = {box.low.x, box.high.x};
    y_ = {box.low.y, box.high.y};
    x_.choose_step(std::max(2., drawn(box.size().x) / 60));
    y_.choose_step(std::max(2., drawn(box.size().y) / 40));
    top_left_ = {y_.label_width() + drawing_margin, drawing_margin};
    bottom_right_ = top_left_ + Point{drawn(box.size().x), drawn(box.size().y)};
    legend_y_ = bottom_right_.y + 38;
  }

  std::string write() {
    draw_axes();
    draw_tags(Tag::Kind::region);
    draw_cells();
    draw_tags(Tag::Kind::lines);
    draw_tags(Tag::Kind::points);
    return svg_document(top_left_.x + drawing_side + 2 * drawing_margin, legend_y_ + 16, body_);
  }

 private:
  Point place(Point p) const {
    return {x_.place(p.x, top_left_.x, bottom_right_.x),
            y_.place(p.y, bottom_right_.y, top_left_.y)};
  }
  std::string coordinates(Point p) const {
    return fixed(place(p).x, 1) + " " + fixed(place(p).y, 1);
  }

  void draw_axes() {
    const Point corner{top_left_.x - 10, bottom_right_.y + 10};
    body_ += svg_line({{corner.x, top_left_.y}, corner, {bottom_right_.x, corner.y}}, "#555", "");
    for (const double x : x_.ticks()) {
      const Point at{place({x, 0}).x, corner.y};
      body_ += svg_line({at, at + Point{0, 4}}, "#555", "");
      if (x_.has_room_for_label(x, bottom_right_.x - top_left_.x)) {
        body_ += svg_text(at + Point{0, 17}, "middle", x_.label(x));
      }
    }
    for (const double y : y_.ticks()) {
      const Point at{corner.x, place({0, y}).y};
      body_ += svg_line({at, at - Point{4, 0}}, "#555", "");
      body_ += svg_text(at + Point{-6, 4}, "end", y_.label(y));
    }
  }

  void draw_sides(const std::vector<Index>& sides, const std::string& style) {
    const std::vector<Point> ends = segments_of(mesh_, sides, most_drawn_edges);
    body_ += "<path fill='none' " + style + " d='";
    for (std::size_t i = 0; i < ends.size(); ++i) {
      const bool goes_on = i % 2 == 0 && i > 0 && length(ends[i] - ends[i - 1]) == 0;
      if (!goes_on) body_ += (i % 2 == 0 ? "M" : "L") + coordinates(ends[i]);
    }
    body_ += "'/>\n";
  }

  void draw_cells() {
    std::vector<Index> inner;
    std::vector<Index> outer;
    for (Index side = 0; side < std::ssize(mesh_.opposite); ++side) {
      if (mesh_.opposite[side] < side) (mesh_.on_boundary(side) ? outer : inner).push_back(side);
    }
    draw_sides(inner, inner.size() > 5000 ? "stroke='#888' stroke-width='0.3'"
                                          : "stroke='#888' stroke-width='0.7'");
    draw_sides(outer, "stroke='black' stroke-width='1.2'");
  }

  /// Triangles from one point to each piece of the rim, which runs counterclockwise, add up to the
  /// region. So its cells need not be drawn, nor its rim put in order.
  void fill_region(const Tag& tag, const std::string& colour) {
    body_ += "<path fill-opacity='0.3' fill='" + colour + "' d='";
    for (const Index side : sides_to_draw(mesh_, tag)) {
      std::vector<Point> points = points_along(mesh_, side);
      if (!is_walked_forwards(side)) std::ranges::reverse(points);
      body_ += "M0 0";
      for (const Point point : points) body_ += "L" + coordinates(point);
    }
    body_ += "'/>\n";
  }

  void draw_tags(Tag::Kind kind) {
    std::size_t count = 0;  // each kind has its own shape, so they can share colours
    std::vector<int> layers(mesh_.opposite.size());  // how many tags each side has got
    for (const Tag& tag : mesh_.tags) {
      if (tag.kind != kind || tag.name == "boundary") continue;
      const std::string colour = tag_colour(count++);
      const Point key{top_left_.x, (legend_y_ += 18) - 4};
      body_ += svg_text(key + Point{34, 4}, "start", escape_markup(describe_tag(mesh_, tag)));
      if (kind == Tag::Kind::region) {
        fill_region(tag, colour);
        body_ +=
            svg_line({key, key + Point{26, 0}}, colour, "stroke-width='13' stroke-opacity='0.3'");
      } else if (kind == Tag::Kind::lines) {
        // A tag on top of others is thinner, so that they still show.
        int layer = 0;
        for (const Index side : tag.members) layer = std::max(layer, layers[side]++);
        const std::string width = "stroke-width='" + fixed(7. / (1 + 1.5 * layer), 1) + "'";
        if (layer > 0) {
          draw_sides(sides_to_draw(mesh_, tag), "stroke='white' stroke-width='" +
                                                    fixed(7. / (1 + 1.5 * layer) + 1.6, 1) + "'");
        }
        draw_sides(sides_to_draw(mesh_, tag), ("stroke='" + colour + "' ").append(width));
        body_ += svg_line({key, key + Point{26, 0}}, colour, width.c_str());
      } else {
        for (const Index node : tag.members) draw_dot(place(mesh_.nodes[node]), colour);
        draw_dot(key + Point{13, 0}, colour);
      }
    }
  }

  void draw_dot(Point at, const std::string& colour) {
    body_ += "<circle r='6' stroke='black' cx='" + fixed(at.x, 1) + "' cy='" + fixed(at.y, 1) +
             "' fill='" + colour + "'/>\n";
  }

  /// After the distinct colours, hues a golden angle apart.
  static std::string tag_colour(std::size_t number) {
    if (number < 6) return distinct_colour(number + 1);
    return "hsl(" + std::to_string(number * 137 % 360) + ",70%," +
           (number % 2 == 0 ? "30%)" : "60%)");
  }

  const CoarseMesh& mesh_;
  Axis x_;
  Axis y_;
  Point top_left_;
  Point bottom_right_;
  double legend_y_;
  std::string body_;
};

}  // namespace

std::string mesh_svg(const CoarseMesh& mesh) { return MeshDrawing(mesh).write(); }

std::string describe_tag(const CoarseMesh& mesh, const Tag& tag) {
  const std::string number = tag.name.empty() || tag.number.empty() ? "" : " (" + tag.number + ")";
  const bool is_lines = tag.kind == Tag::Kind::lines;
  const std::size_t count = is_lines ? sides_to_draw(mesh, tag).size() : tag.members.size();
  const char* what = is_lines ? " edges" : tag.kind == Tag::Kind::region ? " cells" : " points";
  return tag.title() + number + ": " + std::to_string(count) + what;
}

}  // namespace pudwr::app
