// What a program needs to draw a mesh or a solution, as the report does. Nothing here knows a file
// format or a colour. pudwr.hpp does not include this.
//
//     const drawing::Canvas canvas(computation);
//     const std::vector<Point> points = canvas.points();
//     const std::vector<double> heights = canvas.values("u");
#pragma once

#include "pudwr/computation.hpp"

namespace pudwr::detail {
struct Tiling;
}

namespace pudwr::drawing {

/// The coarse mesh.
struct Shape {
  /// The corners of the smallest box round it.
  Point low;
  Point high;
  /// For each cell a square grid of points, row by row: its corners, or more if it is curved.
  /// Empty if the cells are too many to draw; a Canvas is then a raster.
  std::vector<std::vector<Point>> cells;
};

Shape shape_of(const Mesh& mesh);

/// Lines and points to draw over a picture.
struct Mark {
  /// Lines, a region and points are tags. A goal is on a tag, or at a point.
  enum class Kind { outline, edges, lines, region, points, condition, load, goal, goal_point };

  Kind kind = Kind::outline;
  /// The field that it concerns; empty for all.
  std::string field{};
  std::string label{};
  /// The ends of straight pieces, in pairs. Those of a region's tag go counterclockwise round it.
  std::vector<Point> segments{};
  std::vector<Point> points{};
  /// How many earlier tags of lines lie under this one.
  int layer = 0;
};

/// The inner edges, the outline, and each tag. Lines of more than `max_segments` are simplified.
std::vector<Mark> marks_of(const Mesh& mesh, std::size_t max_segments = 100'000);
/// The outline, the boundary conditions, loads on lines and points, and where the goals look, for
/// the last finished level. They share `max_segments`.
std::vector<Mark> marks_of(const Computation& computation, std::size_t max_segments = 100'000);

/// A field that is no number, or an output.
struct Quantity {
  std::string name;
  /// The names of its components; two for a vector.
  std::vector<std::string> components;
  bool is_output = false;
  /// A guess from its name and the equation, for a vector field.
  bool is_displacement = false;
};

std::vector<Quantity> quantities_of(const Computation& computation);

/// A cell, or several that are too small to tell apart, with a grid of (steps + 1)^2 samples.
struct Tile {
  /// How often its coarse cell was split to make it. Tiles come coarse cell by coarse cell, and the
  /// four parts of a split row by row, so the depths alone give the whole mesh.
  int depth = 0;
  int steps = 1;
};

struct Resolution {
  std::size_t max_samples = 100'000;
  /// As far as that allows: about so many steps across the picture, and at least so many in a tile.
  int steps_across = 128;
  int steps_in_tile = 2;
};

enum class Function { solution, enriched, adjoint };

/// Samples of the last finished level: tile by tile, and in each row by row. It is valid until the
/// next level is finished. Where there is nothing to draw, a value is NaN.
class Canvas {
 public:
  explicit Canvas(const Computation& computation, const Resolution& resolution = {});

  /// If even the coarse cells are too many, there is one tile, which is the Shape's box.
  bool is_raster() const;
  std::vector<Tile> tiles() const;

  std::vector<Point> points() const;
  /// The share of the picture that each sample stands for, in any unit.
  std::vector<double> areas() const;

  /// Throws InputError unless there is such a Quantity. An output is only of the enriched solution.
  std::vector<double> values(const std::string& name, int component = 0,
                             Function function = Function::enriched) const;
  /// The same for a field at one of Computation::frame_times.
  std::vector<double> values_in_frame(std::size_t frame, const std::string& name,
                                      int component = 0) const;
  /// From a value for each cell, such as the indicators, the largest in each tile. In a raster,
  /// the one at each sample.
  std::vector<double> largest(std::span<const double> by_cell) const;

 private:
  const detail::LevelSolution& solution() const;

  const Computation* computation_;
  std::size_t level_ = 0;
  std::shared_ptr<const detail::Tiling> tiling_;
};

}  // namespace pudwr::drawing
