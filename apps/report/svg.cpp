#include "apps/report/svg.hpp"

#include <algorithm>
#include <array>

#include "apps/output/numbers.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {

void Axis::include(double value) {
  low = std::min(low, value);
  high = std::max(high, value);
}

void Axis::choose_step(double count, double smallest_step) {
  const double size = std::max({std::abs(low), std::abs(high), 1e-290});
  // The step has a lower limit, since ticks that differ only by round-off could not be told apart.
  const double wanted = std::max({(high - low) / count, smallest_step, 1e-13 * size});
  const double decade = std::pow(10., std::floor(std::log10(wanted)));
  step = decade * (wanted <= decade ? 1 : wanted <= 2 * decade ? 2 : wanted <= 5 * decade ? 5 : 10);
}

void Axis::round_off(double smallest_step) {
  if (!(low <= high)) low = high = 0;
  if (low == high && smallest_step == 0) smallest_step = low == 0 ? 1 : std::abs(low) / 10;
  choose_step(8, smallest_step);
  low = step * std::floor(low / step);
  high = std::max(step * std::ceil(high / step), low + step);
}

std::vector<double> Axis::ticks() const {
  const double slack = 1e-9 + 1e-15 * std::max(std::abs(low), std::abs(high)) / step;
  std::vector<double> values;
  for (auto i = std::llround(std::ceil(low / step - slack));
       i <= std::llround(std::floor(high / step + slack)); ++i) {
    values.push_back(step * static_cast<double>(i));
  }
  return values;
}

std::string Axis::label(double tick) const {
  return to_text(tick, std::abs(tick) < 1e4 * step ? 6 : 15);
}

double Axis::label_width() const {
  std::size_t letters = 0;
  for (const double tick : ticks()) letters = std::max(letters, label(tick).size());
  return 7.5 * static_cast<double>(letters);
}

bool Axis::has_room_for_label(double tick, double length) const {
  const double spacing = length * step / (high - low);
  return std::llround(tick / step) % std::llround(std::ceil((label_width() + 6) / spacing)) == 0;
}

std::string distinct_colour(std::size_t number) {
  constexpr std::array colours{"#000000", "#0072b2", "#d55e00", "#009e73",
                               "#cc79a7", "#e69f00", "#56b4e9"};
  return colours[number % colours.size()];
}

std::string svg_text(Point at, const char* anchor, const std::string& markup, const char* more) {
  return "<text x='" + fixed(at.x, 1) + "' y='" + fixed(at.y, 1) + "' text-anchor='" + anchor +
         "'" + more + ">" + markup + "</text>\n";
}

std::string svg_line(const std::vector<Point>& points, const std::string& colour,
                     const char* style) {
  std::string line = "<polyline fill='none' stroke='" + colour + "' " + style + " points='";
  for (const Point point : points) line += fixed(point.x, 1) + "," + fixed(point.y, 1) + " ";
  return line + "'/>\n";
}

std::string svg_document(double width, double height, const std::string& body) {
  return "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 " + fixed(width, 0) + " " +
         fixed(height, 0) + "' font-family='sans-serif' font-size='12' role='img'>\n" +
         "<rect width='100%' height='100%' fill='white'/>\n" + body + "</svg>\n";
}

}  // namespace pudwr::app
