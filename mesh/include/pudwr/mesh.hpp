// The coarse mesh from which every computation starts.
#pragma once

#include <array>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "pudwr/point.hpp"

namespace pudwr {

namespace detail {
struct CoarseMesh;
struct MeshNotes;
}  // namespace detail

/// A mesh of quadrilaterals whose regions, lines and points have names, called tags. The tag
/// "boundary" is always the whole boundary. Copies are independent. Bad input throws InputError.
class Mesh {
 public:
  using Condition = std::function<bool(Point)>;
  /// The ellipse on which a tag's edges lie; a circle if the half-axes are equal.
  struct Curve {
    std::string tag;
    Point centre;
    double half_axis_x = 0;
    double half_axis_y = 0;
  };

  /// The less usual interpretations of a Gmsh file that is ambiguous.
  enum class Reading {
    /// Its $Periodic section is not to be applied.
    not_periodic,
    /// Surfaces that touch, but share no edge, are separate bodies.
    not_joined,
    /// It holds only some of a mesh's partitions, and these are the domain.
    not_complete,
  };

  /// nx by ny cells, with the tags "bottom", "right", "top" and "left".
  static Mesh rectangle(Point lower_left, Point upper_right, int nx = 1, int ny = 1);
  /// The same for four corners in order; "bottom" runs from the first to the second.
  static Mesh quadrilateral(const std::array<Point, 4>& corners, int nx = 1, int ny = 1);
  /// A rectangle with these ascending grid lines, each interval split into nx or ny cells.
  static Mesh grid(const std::vector<double>& x, const std::vector<double>& y, int nx = 1,
                   int ny = 1);
  /// Any simple polygon, with the tags "side1" (from the first corner to the second), "side2" and
  /// so on. The curves bend whole sides before it is meshed.
  static Mesh polygon(const std::vector<Point>& corners, const std::vector<Curve>& curves = {});
  /// An exact disc of twelve cells, with mesh lines along both axes.
  static Mesh disc(Point centre, double radius);
  /// Reads Gmsh's formats 2.2, 4.0 and 4.1. Physical groups become tags, by name and by number.
  /// A Problem refuses the mesh while the file has two readings: see set_periodic and confirm.
  static Mesh read_gmsh(const std::filesystem::path& file);
  Mesh& confirm(Reading reading);

  /// Removes the part where the condition holds. Here and in the next three, cells are cut where
  /// the border runs along their own coordinate lines, as along x or y in a rectangle. For any
  /// other border of a removed part or a region, the domain is meshed anew along it, if the
  /// condition was made by condition_of. A Problem refuses a border that the mesh cannot follow;
  /// but such a region is then evaluated point by point.
  Mesh& remove_cells(const Condition& condition);
  Mesh& name_region(const std::string& tag, const Condition& condition);
  /// Tags the parts of the boundary, or the lines inside, on which the condition holds. A sliver at
  /// the end of an edge is taken for a tolerance, as in y < 0.999999.
  Mesh& name_boundary(const std::string& tag, const Condition& condition);
  Mesh& name_interface(const std::string& tag, const Condition& condition);
  /// Tags the vertex at this point; on a slit, the vertex of each side.
  Mesh& name_point(const std::string& tag, Point vertex);

  /// Bends the tagged edges into arcs of a circle on which their ends lie. A side of a
  /// quadrilateral or a polygon bends as a whole, and the cells follow. A polygon is remeshed, so
  /// bend its sides before anything is named or removed.
  Mesh& set_circle(const std::string& tag, Point centre, double radius);
  /// The same for an ellipse with these half-axes along x and y.
  Mesh& set_ellipse(const std::string& tag, Point centre, double half_axis_x, double half_axis_y);
  /// Applies several curves at once, as for a thin ring, which one curve alone would invert.
  Mesh& set_curves(const std::vector<Curve>& curves);
  /// Makes all fields agree on two parts of the boundary, of which one is a moved or turned copy of
  /// the other, edge by edge. Vector fields turn with it. A mesh that is not from Gmsh is made
  /// anew if its edges do not match.
  Mesh& set_periodic(const std::string& tag, const std::string& other);
  /// The same, but the fields change sign from one part to the other.
  Mesh& set_antiperiodic(const std::string& tag, const std::string& other);
  /// Splits every cell into four, `times` times, before the first level. The functions above
  /// always look at the unsplit cells.
  Mesh& refine(int times = 1);

  /// Warnings about likely mistakes, such as straight edges that seem to approximate a circle.
  std::vector<std::string> warnings() const;

  // For pudwr's own use: the mesh with all conditions followed exactly. Throws InputError if that
  // is impossible.
  Mesh settled() const;
  const detail::MeshNotes& notes() const;
  Mesh(std::shared_ptr<const detail::CoarseMesh> coarse, detail::MeshNotes notes);
  explicit Mesh(detail::CoarseMesh coarse);
  explicit Mesh(std::shared_ptr<const detail::CoarseMesh> coarse) : coarse_(std::move(coarse)) {}
  const std::shared_ptr<const detail::CoarseMesh>& coarse() const { return coarse_; }

 private:
  std::shared_ptr<const detail::CoarseMesh> coarse_;
  std::shared_ptr<const detail::MeshNotes> notes_;
};

}  // namespace pudwr
