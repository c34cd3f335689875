// Integrates forms on one mesh with one quadrature. The base space, the enriched space and the
// estimator share one integrator, so all use the same points and data. This makes the error
// identity eta = J(u2) - J(u) exact.
#pragma once

#include <list>

#include "fem/kernel/kernel.hpp"

namespace pudwr::detail {

class Integrator {
 public:
  using Vectors = std::function<std::vector<Vector>(const Arguments&)>;

  Integrator(std::shared_ptr<const Forest> forest, Quadrature quadrature)
      : forest_(std::move(forest)), quadrature_(std::move(quadrature)) {}
  Integrator(std::shared_ptr<const Forest> forest, int gauss_points)
      : Integrator(std::move(forest), gauss_quadrature(gauss_points)) {}

  const Forest& forest() const { return *forest_; }
  const std::shared_ptr<const Forest>& shared_forest() const { return forest_; }
  /// The quadrature sets of a measure. They are built on first use, and references to them stay
  /// valid.
  std::vector<Patch>& patches(const Measure& measure);

  /// The integral over each cell of a form that has no test function.
  Vector integrate_by_cell(const Form& form, const Arguments& arguments);
  double integrate(const Form& form, const Arguments& arguments);
  /// Returns a function that assembles each of `forms` for all basis functions, including those on
  /// the Dirichlet boundary, and then integrates each cell form over each cell.
  Vectors prepare(const std::vector<Form>& forms, const std::vector<Form>& cell_forms,
                  const Space& test_space);
  /// Explains, for an error message, why a form evaluates to NaN or infinity.
  std::string explain_non_finite(const Form& form, const Arguments& arguments,
                                 const std::vector<std::string>& component_names);

 private:
  void visit_cell_integrals(const Form& form, const Arguments& arguments,
                            const std::function<void(const Patch&, const Vector&)>& visit);

  std::shared_ptr<const Forest> forest_;
  Quadrature quadrature_;
  std::list<std::pair<Measure, std::vector<Patch>>> patches_;
};

}  // namespace pudwr::detail
