#include "apps/report/layer_section.hpp"

#include "apps/report/page.hpp"
#include "apps/report/svg.hpp"
#include "pudwr/drawing.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

std::string close_up_svg(const drawing::CloseUp& view) {
  constexpr double side = 320;
  constexpr Point middle{270, 34 + side / 2};
  Axis x;
  Axis y;
  for (const std::vector<Point>& edge : view.edges) {
    for (const Point point : edge) {
      x.include(point.x);
      y.include(point.y);
    }
  }
  const double scale = side / std::max(x.high - x.low, y.high - y.low);
  std::string body =
      svg_text({56, 20}, "start", "Close-up of the mesh", " font-size='14' font-weight='bold'");
  for (std::vector<Point> edge : view.edges) {
    for (Point& point : edge) {
      point = {middle.x + scale * (point.x - (x.low + x.high) / 2),
               middle.y - scale * (point.y - (y.low + y.high) / 2)};
    }
    body += svg_line(edge, "#222", "stroke-width='0.8'");
  }
  const Point key{middle.x - side / 2, middle.y + side / 2 + 16};
  const Point end{key.x + scale * view.thickness, key.y};
  body += svg_line({key, end}, distinct_colour(1), "stroke-width='4'");
  body += svg_text({end.x + 8, end.y + 4}, "start", to_text(view.thickness, 2));
  return svg_document(2 * middle.x, key.y + 14, body);
}

std::string place_text(Point point) {
  return "(" + to_text(point.x) + ", " + to_text(point.y) + ")";
}

}  // namespace

std::string layer_section(const Computation& computation) {
  const std::optional<drawing::CloseUp> view = drawing::close_up_of(computation);
  if (!view) return "";
  std::string html = "<h2>The thinnest layer</h2><div class='grid'>";
  html += figure(close_up_svg(*view),
                 "Around the smallest cell, at " + place_text(view->corner) +
                     ". The layer's first cell is " + to_text(view->flatness, 2) +
                     " times as long as it is thick; the bar shows its thickness.");
  for (const auto& [name, profile] : view->profiles) {
    if (profile.empty()) continue;
    html += figure(
        Plot{.title = name + " across the layer",
             .series = {{"", profile}},
             .logarithmic = false,
             .x_label = "distance",
             .logarithmic_x = false},
        "On a line across that cell, measured from its middle " + place_text(view->middle) + ".");
  }
  return html + "</div>";
}

}  // namespace pudwr::app
