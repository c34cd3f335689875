// Integration on one forest with one family of Gauss rules. Both spaces and the estimator share it,
// which is what makes the error identity exact, and lets them share stored data.
#pragma once

#include <list>

#include "fem/kernel/kernel.hpp"

namespace pudwr::detail {

class Integrator {
 public:
  Integrator(std::shared_ptr<const Forest> forest, Quadrature quadrature)
      : forest_(std::move(forest)), quadrature_(std::move(quadrature)) {}
  Integrator(std::shared_ptr<const Forest> forest, int gauss_points)
      : Integrator(std::move(forest), gauss_quadrature(gauss_points)) {}

  const Forest& forest() const { return *forest_; }
  /// Made on first use; they stay where they are.
  std::vector<Patch>& patches(const Measure& measure);

  /// Each cell's share of a form without test functions.
  Vector integrate_by_cell(const Form& form, const Arguments& arguments);
  double integrate(const Form& form, const Arguments& arguments);

 private:
  void visit_cell_integrals(const Form& form, const Arguments& arguments,
                            const std::function<void(const Patch&, const Vector&)>& visit);

  std::shared_ptr<const Forest> forest_;
  Quadrature quadrature_;
  std::list<std::pair<Measure, std::vector<Patch>>> patches_;
};

}  // namespace pudwr::detail
