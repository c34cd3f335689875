#include "apps/report/plot.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "apps/output/numbers.hpp"
#include "apps/report/svg.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

constexpr double plot_width = 540;
constexpr double legend_left = 56;
constexpr double plot_right = 516;
constexpr double plot_top = 34;
constexpr double plot_bottom = 324;

std::string raised(const std::string& base, double exponent) {
  return base + "<tspan dy='-5' font-size='9'>" + (exponent < 0 ? "−" : "") +
         to_text(std::abs(exponent)) + "</tspan>";
}

/// Points that are too close to be told apart are left out, which bounds the size of the file.
std::string curve_with_gaps(std::vector<Point> points, const std::string& colour,
                            const char* style) {
  constexpr double least_distance = 0.5;
  std::string svg;
  std::vector<Point> part;
  points.push_back({NAN, NAN});
  for (const Point point : points) {
    if (!std::isfinite(point.y)) {
      if (!part.empty()) svg += svg_line(std::exchange(part, {}), colour, style);
    } else if (part.empty() ||
               std::hypot(point.x - part.back().x, point.y - part.back().y) > least_distance) {
      part.push_back(point);
    }
  }
  return svg;
}

class PlotWriter {
 public:
  explicit PlotWriter(Plot plot) : plot_(std::move(plot)) {
    bool is_counted = true;  // whether all x values are integers, such as levels
    for (Series& series : plot_.series) {
      for (std::size_t i = 0; i < series.bars.size(); ++i) {
        const auto [x, y] = series.points[i];
        const std::array ends{on_axes({x, y - series.bars[i]}), on_axes({x, y + series.bars[i]})};
        if (!is_drawable(ends[0]) || !is_drawable(ends[1])) continue;
        bars_.push_back(ends);
        for (const Point end : ends) y_.include(end.y);
      }
      for (Point& point : series.points) point = on_axes(point);
      if (!series.is_curve) {
        std::erase_if(series.points, [](Point point) { return !is_drawable(point); });
      }
      for (const Point point : series.points) {
        x_.include(point.x);
        is_counted = is_counted && point.x == std::floor(point.x);
        if (is_drawable(point)) y_.include(point.y);
      }
    }
    std::erase_if(plot_.series, [](const Series& series) { return series.points.empty(); });
    x_.round_off(plot_.logarithmic_x || is_counted ? 1 : 0);
    y_.round_off(plot_.logarithmic ? 1 : 0);
    if (!plot_.logarithmic) left_ = std::max(left_, 10 + y_.label_width());
  }

  std::string write() {
    draw_axes();
    for (const auto& [low, high] : bars_) draw_bar(place(low), place(high));
    for (std::size_t i = 0; i < plot_.series.size(); ++i) draw_series(plot_.series[i], i);
    if (plot_.slope > 0 && !plot_.series.empty()) draw_slope(plot_.slope);
    return svg_document(plot_width, legend_.y + (legend_.x > legend_left ? 14 : -10), body_);
  }

 private:
  static bool is_drawable(Point point) { return std::isfinite(point.x) && std::isfinite(point.y); }

  Point on_axes(Point point) const {
    return {plot_.logarithmic_x ? std::log10(point.x) : point.x,
            plot_.logarithmic ? std::log10(point.y) : point.y};
  }

  Point place(Point point) const {
    return {x_.place(point.x, left_, plot_right), y_.place(point.y, plot_bottom, plot_top)};
  }

  void draw_axes() {
    body_ += svg_text({left_, 20}, "start", escape_markup(plot_.title),
                      " font-size='14' font-weight='bold'");
    for (const double x : x_.ticks()) {
      body_ += svg_line({place({x, y_.low}), place({x, y_.high})}, "#ddd", "");
      if (!plot_.logarithmic_x && !x_.has_room_for_label(x, plot_right - left_)) continue;
      body_ += svg_text({place({x, 0}).x, plot_bottom + 19}, "middle",
                        plot_.logarithmic_x ? raised("10", x) : x_.label(x));
    }
    for (const double y : y_.ticks()) {
      body_ += svg_line({place({x_.low, y}), place({x_.high, y})}, "#ddd", "");
      body_ += svg_text({left_ - 6, place({0, y}).y + 4}, "end",
                        plot_.logarithmic ? raised("10", y) : y_.label(y));
    }
    body_ += svg_text({(left_ + plot_right) / 2, plot_bottom + 35}, "middle",
                      escape_markup(plot_.x_label));
  }

  void draw_bar(Point low, Point high) {
    body_ += svg_line({low, high}, "#000", "");
    for (const Point end : {low, high}) {
      body_ += svg_line({{end.x - 5, end.y}, {end.x + 5, end.y}}, "#000", "");
    }
  }

  void draw_series(const Series& series, std::size_t number) {
    const std::string colour = distinct_colour(series.colour < 0 ? number : series.colour);
    const char* style =
        series.dashed ? "stroke-width='1.3' stroke-dasharray='5 3'" : "stroke-width='1.5'";
    std::vector<Point> points;
    for (const Point point : series.points) points.push_back(place(point));
    body_ += series.is_curve ? curve_with_gaps(std::exchange(points, {}), colour, style)
                             : svg_line(points, colour, style);
    const std::string radius = points.size() == 1 ? "3.5" : series.dashed ? "1.2" : "2";
    const std::string dot_style = "' r='" + radius + "' fill='" + colour + "'/>";
    for (const Point point : points) {
      body_ += "<circle cx='" + fixed(point.x, 1) + "' cy='" + fixed(point.y, 1) + dot_style;
    }
    if (series.label.empty()) return;
    const double width = 40 + 7. * static_cast<double>(count_characters(series.label));
    if (legend_.x > legend_left && legend_.x + width > plot_width) {
      legend_ = {legend_left, legend_.y + 17};
    }
    body_ += svg_line({{legend_.x, legend_.y - 4}, {legend_.x + 22, legend_.y - 4}}, colour, style);
    body_ += svg_text({legend_.x + 27, legend_.y}, "start", escape_markup(series.label));
    legend_.x += width;
  }

  /// Draws a reference slope above the first series, unless another series is in the way there.
  void draw_slope(double order) {
    const std::vector<Point>& points = plot_.series.front().points;
    const bool above = std::ranges::none_of(plot_.series, [&](const Series& series) {
      return !series.dashed && series.points.back().y > points.back().y + 0.5;
    });
    const Point end{points.back().x,
                    std::clamp(points.back().y + (above ? 0.6 : -0.5), y_.low, y_.high)};
    const double run = std::min((end.x - points.front().x) / 2, (y_.high - end.y) / order);
    if (run < 0.2) return;
    body_ += svg_line({place({end.x - run, end.y + order * run}), place(end)}, "#888",
                      "stroke-dasharray='2 3'");
    const Point middle = place({end.x - run / 2, end.y + order * run / 2});
    body_ += svg_text({middle.x + (above ? 4 : -4), middle.y + (above ? -4 : 14)},
                      above ? "start" : "end", raised("N", -order), " fill='#666'");
  }

  Plot plot_;
  Axis x_;
  Axis y_;
  std::string body_;
  std::vector<std::array<Point, 2>> bars_;
  double left_ = legend_left;
  Point legend_{legend_left, plot_bottom + 56};
};

}  // namespace

std::string to_svg(const Plot& plot) { return PlotWriter(plot).write(); }

}  // namespace pudwr::app
