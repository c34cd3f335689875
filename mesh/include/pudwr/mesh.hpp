// The coarse mesh from which every computation starts.
#pragma once

#include <array>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace pudwr {

namespace detail {
struct CoarseMesh;
}

struct Point {
  double x = 0;
  double y = 0;
};

/// A mesh of quadrilaterals whose regions and boundary parts have names, called tags. The tag
/// "boundary" is always the whole boundary. Copies are independent. Bad input throws InputError.
class Mesh {
 public:
  using Condition = std::function<bool(Point)>;

  /// nx by ny cells, with the tags "bottom", "right", "top" and "left".
  static Mesh rectangle(Point lower_left, Point upper_right, int nx = 1, int ny = 1);
  /// The same for four corners in order; "bottom" runs from the first to the second.
  static Mesh quadrilateral(const std::array<Point, 4>& corners, int nx = 1, int ny = 1);
  /// Reads Gmsh's format 2.2 or 4.1. Physical groups become tags, by name and by number.
  static Mesh read_gmsh(const std::filesystem::path& file);

  /// Removes the cells whose centres meet the condition.
  Mesh& remove_cells(const Condition& condition);
  /// Tags the cells whose centres meet the condition.
  Mesh& name_region(const std::string& tag, const Condition& condition);
  /// Tags the boundary edges whose midpoints meet the condition.
  Mesh& name_boundary(const std::string& tag, const Condition& condition);
  /// Bends the tagged edges into arcs of a circle on which their ends lie.
  Mesh& set_circle(const std::string& tag, Point centre, double radius);
  /// Splits every cell into four, `times` times, before the first level. The functions above
  /// always look at the unsplit cells.
  Mesh& refine(int times = 1);

  /// What may not be as meant, such as periodicity in a mesh file, which is not applied.
  std::vector<std::string> warnings() const;

  // For pudwr's own use.
  explicit Mesh(detail::CoarseMesh coarse);
  const std::shared_ptr<const detail::CoarseMesh>& coarse() const { return coarse_; }

 private:
  std::shared_ptr<const detail::CoarseMesh> coarse_;
};

}  // namespace pudwr
