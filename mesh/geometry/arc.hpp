// Arcs of ellipses and of general curves, stored as their offset (departure) from their chord.
#pragma once

#include "mesh/geometry/chebyshev.hpp"
#include "mesh/geometry/plane.hpp"

namespace pudwr::detail {

/// Relative to its centre, an arc of an ellipse is cos(angle t) start + sin(angle t) turned, for t
/// from 0 to 1. A general arc departs from its chord by height(t) times the vector `turned`.
class Arc {
 public:
  struct Departure {
    Point offset;
    Point derivative;
  };

  /// The shorter arc between two points of the curve. Only the ratio of the half-axes is used.
  Arc(Point from, Point to, const Mesh::Curve& curve);

  Arc(Point start, Point turned, double angle);
  Arc(Point direction, Chebyshev height) : turned_(direction), height_(std::move(height)) {}

  Departure departure(double t) const;
  /// The part from t = `first` to `last`, with its offset from the chord scaled by `weight`.
  Arc part(double first, double last, double weight) const;
  double angle() const { return angle_; }
  /// An upper bound on the arc's distance from its chord.
  double reach() const;

 private:
  Point start_{};
  Point turned_;
  double angle_ = 0;
  Point chord_{};
  Chebyshev height_;
};

/// Throws InputError unless the half-axes are positive and all is finite.
void check_curve(const Mesh::Curve& curve);
/// The vector from the centre to the point of the curve that is a quarter turn further on.
Point quarter_turn_from(const Mesh::Curve& curve, Point point);
/// Where the ray from the centre through the point meets the curve.
Point project_onto(const Mesh::Curve& curve, Point point);
/// Whether the point is on the curve, allowing for coordinates typed to about four digits.
bool lies_on(const Mesh::Curve& curve, Point point);
/// Throws InputError unless the point lies on the curve.
void require_on(const Mesh::Curve& curve, Point point);
/// Throws InputError if the two arcs between these points are equally long.
void require_shorter_arc(const Mesh::Curve& curve, Point from, Point to);

}  // namespace pudwr::detail
