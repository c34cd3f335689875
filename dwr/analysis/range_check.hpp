// The error of quadrature that comes of features in the solution's range. It notes how far each
// field and its gradient go over a cell, or over a cell during a slab, and weighs the roughness of
// the formulas over that range with what they mean for the goal.
#pragma once

#include <climits>
#include <list>

#include "fem/data/feature.hpp"
#include "fem/kernel/kernel.hpp"

namespace pudwr::detail {

/// Samples for a search: Gauss-Lobatto points, so that the sides are seen too.
Quadrature closed_quadrature(int gauss_points);

class RangeCheck {
 public:
  /// The Lagrangian is integrated with so many Gauss points, and the cells' extra degrees.
  RangeCheck(const Form& lagrangian, const Forest& forest, int gauss_points);

  bool is_needed() const { return !parts_.empty(); }
  /// For a slab, call it at instants in the order of time, from the value before the jump on.
  void observe(const Arguments& arguments);

  struct Errors {
    Vector by_cell;      // as far as a finer mesh would lessen them
    double in_time = 0;  // and as far as shorter steps would
  };
  /// Of all that was observed since the last call.
  Errors take_errors(int points_in_time = INT_MAX);

 private:
  /// The largest value of an input, or of its negative, on a cell.
  struct Extreme {
    Vector state;  // all inputs, where it was met
    Vector by_instant;
  };
  struct Seen {
    double weight = 0;
    std::vector<Extreme> extremes;
  };
  struct Part {
    Feature feature;
    Kernel kernel;  // the inputs, then the weight
    std::vector<Seen> cells;
  };

  static void note(const Batch& batch, int lane, int row, Seen& seen);
  static std::array<double, 2> errors_of(const Feature& feature, const Seen& seen, int points);

  const Forest& forest_;
  int gauss_points_;
  std::list<Patch> patches_;
  std::vector<Part> parts_;
};

}  // namespace pudwr::detail
