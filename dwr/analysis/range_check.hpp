// Estimates the quadrature error of formulas that have a peak, step or kink as a function of the
// solution. The check records the range of each field and gradient on a cell, or on a cell during a
// time slab. The error is the formula's roughness over that range (how poorly a Gauss rule
// integrates it), weighted by its effect on the goal.
#pragma once

#include <climits>
#include <list>

#include "fem/data/feature.hpp"
#include "fem/kernel/kernel.hpp"

namespace pudwr::detail {

/// Sample points for searching a cell: Gauss-Lobatto points, which include the cell's sides.
Quadrature closed_quadrature(int gauss_points);

class RangeCheck {
 public:
  /// `gauss_points` is the size of the rule that integrates the Lagrangian, before a cell's extra
  /// degrees are added.
  RangeCheck(const Form& lagrangian, const Forest& forest, int gauss_points);

  bool is_needed() const { return !parts_.empty(); }
  /// Records the ranges of a solution. For a time slab, call this at each instant in order,
  /// starting with the final value of the previous slab.
  void observe(const Arguments& arguments);

  struct Errors {
    Vector by_cell;      // the part that a finer mesh would reduce
    double in_time = 0;  // the part that shorter steps would reduce
  };
  /// Returns the quadrature errors of all solutions passed to observe() since the last call, and
  /// resets the recorded ranges.
  Errors take_errors(int points_in_time = INT_MAX, Distance kind = Distance::mean);

 private:
  /// The largest value of an input, or of its negative, on a cell.
  struct Extreme {
    Vector state;  // all inputs at the point of the extreme
    Vector by_instant;
  };
  struct Seen {
    double weight = 0;
    std::vector<Extreme> extremes;
  };
  struct Part {
    Feature feature;
    // Outputs the feature's inputs, its weight, and its condition if it has exactly one (else 0).
    Kernel kernel;
    std::vector<Seen> cells;
  };

  static void note(const Batch& batch, int lane, const Patch::Group& group, Seen& seen);
  static std::array<double, 2> errors_of(const Feature& feature, const Seen& seen, int points,
                                         Distance kind);

  const Forest& forest_;
  int gauss_points_;
  std::list<Patch> patches_;
  std::vector<Part> parts_;
};

}  // namespace pudwr::detail
