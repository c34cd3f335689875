// A solution that runs through a pole of its equation, as u/(K + u) has at u = -K. An undershoot on
// a coarse mesh can lead there. Gauss points step over the pole, so all spaces may agree on it.
#pragma once

#include <list>

#include "fem/kernel/integrator.hpp"

namespace pudwr::detail {

class PoleWatch {
 public:
  PoleWatch(const Form& residual, const Forest& forest, int gauss_points);

  bool is_needed() const { return !parts_.empty(); }
  /// The cells in which a denominator changes its sign, and the integrand has no bound there.
  std::vector<Index> crossings(const Arguments& arguments) const;

 private:
  struct Part {
    Scalar denominator;
    std::vector<Scalar> factors;  // of the test functions, that hold it
    Kernel kernel;
  };

  bool is_unbounded(const Part& part, const Arguments& arguments, Index cell,
                    std::array<Point, 2> ends) const;

  const Forest& forest_;
  std::list<Patch> patches_;
  std::vector<Part> parts_;
};

/// The residual with each denominator held away from zero, on the side where it lies in the mean at
/// `start`. A solution of that is a guess on this side of the poles.
Form with_poles_fenced(const Form& residual, Integrator& integrator, const Arguments& start);

/// Why there is no bar.
std::string pole_in(const Forest& forest, Index cell);

}  // namespace pudwr::detail
