// Detects a solution that crosses a pole of its equation, as u/(K + u) has at u = -K. An undershoot
// on a coarse mesh can lead there. No Gauss point need lie near the pole, so all spaces may agree
// on such a wrong solution.
#pragma once

#include <list>

#include "fem/kernel/integrator.hpp"

namespace pudwr::detail {

class PoleWatch {
 public:
  PoleWatch(const Form& residual, const Forest& forest, int gauss_points);

  bool is_needed() const { return !parts_.empty(); }
  /// The cells in which a denominator changes sign and the integrand is unbounded.
  std::vector<Index> crossings(const Arguments& arguments) const;

 private:
  struct Part {
    SymbolicExpression denominator;
    // The coefficients of the test functions that contain the denominator.
    std::vector<SymbolicExpression> factors;
    Kernel kernel;
  };

  bool is_unbounded(const Part& part, const Arguments& arguments, Index cell,
                    std::array<Point, 2> ends) const;

  const Forest& forest_;
  std::list<Patch> patches_;
  std::vector<Part> parts_;
};

/// The residual with each denominator bounded away from zero, keeping the sign that its mean has at
/// `start`. Its solution is an initial guess that has crossed no pole.
Form with_poles_fenced(const Form& residual, Integrator& integrator, const Arguments& start);

/// The message that explains a pole in this cell to the user.
std::string pole_in(const Forest& forest, Index cell);

}  // namespace pudwr::detail
