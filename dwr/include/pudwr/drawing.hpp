// What a program needs to draw a mesh or a solution, as the report does. Nothing here knows a file
// format or a colour. pudwr.hpp does not include this.
//
//     const drawing::Canvas canvas(computation);
//     const std::vector<Point> points = canvas.points();
//     const std::vector<double> heights = canvas.values("u");
#pragma once

#include "pudwr/computation.hpp"
#include "pudwr/picture.hpp"

namespace pudwr::detail {
struct Tiling;
}

namespace pudwr::drawing {

/// The marks for the last finished level: the outline, the boundary conditions, loads on lines and
/// points, and where the goals are evaluated. Together they have at most `max_segments` segments.
std::vector<Mark> marks_of(const Computation& computation, std::size_t max_segments = 100'000);

std::vector<Quantity> quantities_of(const Computation& computation);

/// A close-up of the last finished level's enriched solution at a thin layer; empty if no cell is
/// very thin.
std::optional<CloseUp> close_up_of(const Computation& computation);

/// The problem's profiles, from the last finished level's enriched solution at the final time.
std::vector<Profile> profiles_of(const Computation& computation);

enum class Function { solution, enriched, adjoint };

/// Samples of the last finished level, ordered by tile and within a tile by row. A canvas is valid
/// until the next level is finished. Where there is nothing to draw, a value is NaN.
class Canvas {
 public:
  explicit Canvas(const Computation& computation, const Resolution& resolution = {});

  /// A canvas on the mesh at one of Computation::frame_times, which may differ from the final mesh.
  Canvas(const Computation& computation, const Resolution& resolution, std::size_t frame);

  /// Whether the coarse cells are too many to draw singly. The canvas is then one tile over the
  /// bounding box.
  bool is_raster() const;
  std::vector<Tile> tiles() const;

  std::vector<Point> points() const;
  /// The area that each sample represents, in an arbitrary unit.
  std::vector<double> areas() const;

  /// The samples of a field or output. Throws InputError unless there is such a Quantity. An output
  /// exists only for the enriched solution.
  std::vector<double> values(const std::string& name, int component = 0,
                             Function function = Function::enriched) const;
  /// The samples of a field at one of Computation::frame_times.
  std::vector<double> values_in_frame(std::size_t frame, const std::string& name,
                                      int component = 0) const;
  /// Takes a value for each cell, such as the indicators, and returns the largest in each tile. For
  /// a raster, it returns the value at each sample instead.
  std::vector<double> largest(std::span<const double> by_cell) const;

 private:
  void tile(const Resolution& resolution);
  const detail::LevelSolution& solution() const;

  const Computation* computation_;
  std::size_t level_ = 0;
  std::optional<std::size_t> frame_number_;
  std::shared_ptr<const detail::LevelSolution> frame_;
  std::shared_ptr<const detail::Tiling> tiling_;
};

}  // namespace pudwr::drawing
