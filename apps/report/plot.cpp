#include "apps/report/plot.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "apps/output/numbers.hpp"
#include "fem/support/escape.hpp"
#include "mesh/encoding.hpp"
#include "mesh/text.hpp"

namespace pudwr::app {
namespace {

// Okabe and Ito's colours, which the colour-blind can tell apart.
constexpr std::array colours{"#000000", "#0072b2", "#d55e00", "#009e73",
                             "#cc79a7", "#e69f00", "#56b4e9"};
constexpr double plot_width = 540;
constexpr double plot_left = 56;
constexpr double plot_right = 524;
constexpr double plot_top = 34;
constexpr double plot_bottom = 324;

struct Axis {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  double step = 1;

  void include(double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
  /// Chooses at most eight round steps, and ends on them.
  void round_off(double smallest_step) {
    if (!(low <= high)) low = high = 0;
    const double wanted = std::max((high - low) / 8, smallest_step);
    const double decade = std::pow(10., std::floor(std::log10(wanted)));
    step = decade * (wanted <= decade       ? 1
                     : wanted <= 2 * decade ? 2
                     : wanted <= 5 * decade ? 5
                                            : 10);
    low = step * std::floor(low / step);
    high = std::max(step * std::ceil(high / step), low + step);
  }
  double place(double value, double from, double to) const {
    return from + (to - from) * (value - low) / (high - low);
  }
  std::vector<double> ticks() const {
    std::vector<double> values;
    for (int i = 0; i <= std::lround((high - low) / step); ++i) {
      values.push_back(step * (std::round(low / step) + i));
    }
    return values;
  }
};

std::string svg_text(Point at, const char* anchor, const std::string& markup,
                     const char* more = "") {
  return "<text x='" + fixed(at.x, 1) + "' y='" + fixed(at.y, 1) + "' text-anchor='" + anchor +
         "'" + more + ">" + markup + "</text>\n";
}

std::string svg_line(const std::vector<Point>& points, const std::string& colour,
                     const char* style) {
  std::string line = "<polyline fill='none' stroke='" + colour + "' " + style + " points='";
  for (const Point point : points) line += fixed(point.x, 1) + "," + fixed(point.y, 1) + " ";
  return line + "'/>\n";
}

std::string raised(const std::string& base, double exponent) {
  return base + "<tspan dy='-5' font-size='9'>" + (exponent < 0 ? "−" : "") +
         detail::to_text(std::abs(exponent)) + "</tspan>";
}

class PlotWriter {
 public:
  explicit PlotWriter(Plot plot) : plot_(std::move(plot)) {
    for (Series& series : plot_.series) {
      for (Point& point : series.points) {
        point = {std::log10(point.x), plot_.logarithmic ? std::log10(point.y) : point.y};
      }
      std::erase_if(series.points, [](Point point) { return !std::isfinite(point.y); });
      for (const Point point : series.points) {
        x_.include(point.x);
        y_.include(point.y);
      }
    }
    std::erase_if(plot_.series, [](const Series& series) { return series.points.empty(); });
    x_.round_off(1);
    y_.round_off(plot_.logarithmic ? 1 : 0.01);
  }

  std::string write() {
    draw_axes();
    for (std::size_t i = 0; i < plot_.series.size(); ++i) draw_series(plot_.series[i], i);
    if (plot_.slope > 0 && !plot_.series.empty()) draw_slope(plot_.slope);
    const std::string size = fixed(plot_width, 0) + " " + fixed(legend_.y + 14, 0);
    return "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 " + size +
           "' font-family='sans-serif' font-size='12' role='img'>\n" +
           "<rect width='100%' height='100%' fill='white'/>\n" + body_ + "</svg>\n";
  }

 private:
  Point place(Point point) const {
    return {x_.place(point.x, plot_left, plot_right), y_.place(point.y, plot_bottom, plot_top)};
  }

  void draw_axes() {
    body_ += svg_text({plot_left, 20}, "start", detail::escape_markup(plot_.title),
                      " font-size='14' font-weight='bold'");
    for (const double x : x_.ticks()) {
      body_ += svg_line({place({x, y_.low}), place({x, y_.high})}, "#ddd", "");
      body_ += svg_text({place({x, 0}).x, plot_bottom + 19}, "middle", raised("10", x));
    }
    for (const double y : y_.ticks()) {
      body_ += svg_line({place({x_.low, y}), place({x_.high, y})}, "#ddd", "");
      body_ += svg_text({plot_left - 6, place({0, y}).y + 4}, "end",
                        plot_.logarithmic ? raised("10", y) : detail::to_text(y, 4));
    }
    body_ += svg_text({(plot_left + plot_right) / 2, plot_bottom + 35}, "middle", "unknowns");
  }

  void draw_series(const Series& series, std::size_t number) {
    const std::string colour =
        colours[(series.colour < 0 ? number : series.colour) % colours.size()];
    const char* style =
        series.dashed ? "stroke-width='1.3' stroke-dasharray='5 3'" : "stroke-width='1.5'";
    std::vector<Point> points;
    for (const Point point : series.points) points.push_back(place(point));
    body_ += svg_line(points, colour, style);
    for (const Point point : points) {
      body_ += "<circle r='" + std::string(series.dashed ? "1.2" : "2") + "' cx='" +
               fixed(point.x, 1) + "' cy='" + fixed(point.y, 1) + "' fill='" + colour + "'/>";
    }
    const double width = 40 + 7. * static_cast<double>(detail::count_characters(series.label));
    if (legend_.x > plot_left && legend_.x + width > plot_width) {
      legend_ = {plot_left, legend_.y + 17};
    }
    body_ += svg_line({{legend_.x, legend_.y - 4}, {legend_.x + 22, legend_.y - 4}}, colour, style);
    body_ += svg_text({legend_.x + 27, legend_.y}, "start", detail::escape_markup(series.label));
    legend_.x += width;
  }

  /// Above the first series, unless another is in the way there.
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
  Point legend_{plot_left, plot_bottom + 56};
};

}  // namespace

std::string to_svg(const Plot& plot) { return PlotWriter(plot).write(); }

}  // namespace pudwr::app
