// The elements of pictures, and the pictures of a mesh. Include drawing.hpp, which adds solutions.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "pudwr/mesh.hpp"

namespace pudwr::drawing {

/// The coarse mesh.
struct Shape {
  /// The corners of the bounding box.
  Point low;
  Point high;
  /// For each cell a square grid of points, row by row: its corners, or more if it is curved.
  /// Empty if the cells are too many to draw; a Canvas is then a raster.
  std::vector<std::vector<Point>> cells;
};

Shape shape_of(const Mesh& mesh);

/// Lines and points to draw over a picture.
struct Mark {
  /// `lines`, `region` and `points` are kinds of tag. A goal is marked on a tag, or at a point.
  enum class Kind { outline, edges, lines, region, points, condition, load, goal, goal_point };

  Kind kind = Kind::outline;
  /// The field that it concerns; empty for all.
  std::string field{};
  std::string label{};
  /// The ends of straight pieces, in pairs. Those of a region's tag go counterclockwise around it.
  std::vector<Point> segments{};
  std::vector<Point> points{};
  /// How many earlier tags of lines lie under this one.
  int layer = 0;
};

/// The inner edges, the outline, and each tag. Lines of more than `max_segments` are simplified.
std::vector<Mark> marks_of(const Mesh& mesh, std::size_t max_segments = 100'000);

/// A quantity that can be drawn: a field other than a single number, or an output.
struct Quantity {
  std::string name;
  /// The names of its components; two for a vector.
  std::vector<std::string> components;
  bool is_output = false;
  /// For a vector field: a guess from its name and the equation.
  bool is_displacement = false;
};

/// A cell, or several that are too small to tell apart, with a grid of (steps + 1)^2 samples.
struct Tile {
  /// How often its coarse cell was split to make it. Tiles come coarse cell by coarse cell, and the
  /// four parts of a split row by row, so the depths alone give the whole mesh.
  int depth = 0;
  int steps = 1;
};

/// A layer that is too thin to show in a picture of the whole domain.
struct CloseUp {
  Point corner;  // of the smallest cell
  /// The thickness and aspect ratio of the thinnest flat cell, at the boundary if there is one
  /// there.
  double thickness = 0;
  double flatness = 0;
  /// The cell edges within `reach` of the corner in x and y, in coordinates relative to the corner.
  double reach = 0;
  std::vector<std::vector<Point>> edges{};
  /// A line across the cell through `middle`, and each component's values by distance from
  /// `middle`.
  Point middle{};
  std::vector<std::pair<std::string, std::vector<Point>>> profiles{};
};

/// An expression's values along a line; see Problem::add_profile.
struct Profile {
  struct Sample {
    double distance = 0;  // along the line, from its start
    Point point{};
    /// One for each component. NaN marks a gap, where the expression does not exist.
    std::vector<double> values{};
  };

  std::string name;
  std::string tag{};  // empty for a segment
  std::vector<std::string> components{};
  /// At a jump, two samples have the same distance.
  std::vector<Sample> samples{};
};

struct Resolution {
  std::size_t max_samples = 100'000;
  /// The resolution wanted, within that limit: sample intervals across the picture, and the least
  /// number across a tile.
  int steps_across = 128;
  int steps_in_tile = 2;
};

}  // namespace pudwr::drawing
