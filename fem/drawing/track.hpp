// Follows a segment, or the lines of a tag, through the cells of a mesh.
#pragma once

#include "fem/hp/measure.hpp"

namespace pudwr::detail {

/// A few consecutive sample points of a line, all within one cell. The last point of one stretch is
/// the first of the next.
struct Stretch {
  /// A cell that contains the stretch.
  struct View {
    Index cell;
    int side = 0;                     // for the lines of a tag
    std::vector<Point> references{};  // the points' reference coordinates in that cell
  };

  std::vector<double> distances{};  // from the start of the track
  std::vector<Point> points{};
  /// The cells that contain the stretch: none outside the domain, and two along an interior edge.
  std::vector<View> views{};
};

std::vector<Stretch> track_of_segment(const Forest& forest, Point from, Point to);

/// Samples the lines that these coarse sides form. An open line runs left to right, or upwards if
/// its ends differ more in y than in x. A closed one runs counterclockwise from its rightmost
/// vertex. A stretch without cells separates two lines.
std::vector<Stretch> track_of_sides(const Forest& forest, const std::vector<Index>& coarse_sides);

}  // namespace pudwr::detail
