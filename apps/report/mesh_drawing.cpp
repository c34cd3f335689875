#include "apps/report/mesh_drawing.hpp"

#include <algorithm>

#include "apps/output/numbers.hpp"
#include "apps/report/svg.hpp"
#include "pudwr/drawing.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

using drawing::Mark;

constexpr double drawing_side = 720;
constexpr double drawing_margin = 24;
/// The smallest drawn ratio of the domain's sides. A more slender domain is stretched, or its tags
/// would overlap.
constexpr double least_drawn_aspect = 0.08;
constexpr std::size_t most_drawn_edges = 100'000;

Point moved(Point from, double right, double down) { return {from.x + right, from.y + down}; }

class MeshDrawing {
 public:
  explicit MeshDrawing(const Mesh& mesh) : marks_(drawing::marks_of(mesh, most_drawn_edges)) {
    const drawing::Shape box = drawing::shape_of(mesh);
    const Point size = moved(box.high, -box.low.x, -box.low.y);
    const double longer = std::max(size.x, size.y);
    const auto drawn = [&](double side) {
      return drawing_side * std::max(side / longer, least_drawn_aspect);
    };
    x_ = {box.low.x, box.high.x};
    y_ = {box.low.y, box.high.y};
    x_.choose_step(std::max(2., drawn(size.x) / 60));
    y_.choose_step(std::max(2., drawn(size.y) / 40));
    top_left_ = {y_.label_width() + drawing_margin, drawing_margin};
    bottom_right_ = moved(top_left_, drawn(size.x), drawn(size.y));
    legend_y_ = bottom_right_.y + 38;
  }

  std::string write() {
    draw_axes();
    draw_tags(Mark::Kind::region);
    draw_cells();
    draw_tags(Mark::Kind::lines);
    draw_tags(Mark::Kind::points);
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
      body_ += svg_line({at, moved(at, 0, 4)}, "#555", "");
      if (x_.has_room_for_label(x, bottom_right_.x - top_left_.x)) {
        body_ += svg_text(moved(at, 0, 17), "middle", x_.label(x));
      }
    }
    for (const double y : y_.ticks()) {
      const Point at{corner.x, place({0, y}).y};
      body_ += svg_line({at, moved(at, -4, 0)}, "#555", "");
      body_ += svg_text(moved(at, -6, 4), "end", y_.label(y));
    }
  }

  void draw_segments(const std::vector<Point>& ends, const std::string& style) {
    body_ += "<path fill='none' " + style + " d='";
    for (std::size_t i = 0; i < ends.size(); ++i) {
      const bool goes_on =
          i % 2 == 0 && i > 0 && ends[i].x == ends[i - 1].x && ends[i].y == ends[i - 1].y;
      if (!goes_on) body_ += (i % 2 == 0 ? "M" : "L") + coordinates(ends[i]);
    }
    body_ += "'/>\n";
  }

  void draw_cells() {
    const std::vector<Point>& inner = marks_[0].segments;
    draw_segments(inner, inner.size() > 10'000 ? "stroke='#888' stroke-width='0.3'"
                                               : "stroke='#888' stroke-width='0.7'");
    draw_segments(marks_[1].segments, "stroke='black' stroke-width='1.2'");
  }

  /// Fills a region as the sum of signed triangles from one point to each segment of its
  /// counterclockwise boundary. This needs neither the region's cells nor a sorted boundary.
  void fill_region(const std::vector<Point>& rim, const std::string& colour) {
    body_ += "<path fill-opacity='0.3' fill='" + colour + "' d='";
    for (std::size_t i = 0; i < rim.size(); ++i) {
      body_ += (i % 2 == 0 ? "M0 0L" : "L") + coordinates(rim[i]);
    }
    body_ += "'/>\n";
  }

  void draw_tags(Mark::Kind kind) {
    std::size_t count = 0;  // each kind of tag has its own symbol, so kinds can share colours
    for (const Mark& tag : marks_) {
      if (tag.kind != kind) continue;
      const std::string colour = tag_colour(count++);
      const Point key{top_left_.x, (legend_y_ += 18) - 4};
      body_ += svg_text(moved(key, 34, 4), "start", escape_markup(tag.label));
      if (kind == Mark::Kind::region) {
        fill_region(tag.segments, colour);
        body_ +=
            svg_line({key, moved(key, 26, 0)}, colour, "stroke-width='13' stroke-opacity='0.3'");
      } else if (kind == Mark::Kind::lines) {
        // A tag that is drawn on top of others gets a thinner line, so that they remain visible.
        const double thickness = 7 / (1 + 1.5 * tag.layer);
        const std::string width = "stroke-width='" + fixed(thickness, 1) + "'";
        if (tag.layer > 0) {
          draw_segments(tag.segments,
                        "stroke='white' stroke-width='" + fixed(thickness + 1.6, 1) + "'");
        }
        draw_segments(tag.segments, ("stroke='" + colour + "' ").append(width));
        body_ += svg_line({key, moved(key, 26, 0)}, colour, width.c_str());
      } else {
        for (const Point point : tag.points) draw_dot(place(point), colour);
        draw_dot(moved(key, 13, 0), colour);
      }
    }
  }

  void draw_dot(Point at, const std::string& colour) {
    body_ += "<circle r='6' stroke='black' cx='" + fixed(at.x, 1) + "' cy='" + fixed(at.y, 1) +
             "' fill='" + colour + "'/>\n";
  }

  /// The first tags use the fixed palette. Later ones get hues that are the golden angle apart.
  static std::string tag_colour(std::size_t number) {
    if (number < 6) return distinct_colour(number + 1);
    return "hsl(" + std::to_string(number * 137 % 360) + ",70%," +
           (number % 2 == 0 ? "30%)" : "60%)");
  }

  std::vector<Mark> marks_;
  Axis x_;
  Axis y_;
  Point top_left_;
  Point bottom_right_;
  double legend_y_;
  std::string body_;
};

}  // namespace

std::string mesh_svg(const Mesh& mesh) { return MeshDrawing(mesh).write(); }

}  // namespace pudwr::app
