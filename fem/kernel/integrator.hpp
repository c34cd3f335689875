// Integration on one forest with one quadrature. Both spaces and the estimator share an integrator,
// with its quadrature sets and the data stored there, which is what makes the error identity exact.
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

  /// Each cell's share of a form without test functions.
  Vector integrate_by_cell(const Form& form, const Arguments& arguments);
  double integrate(const Form& form, const Arguments& arguments);
  /// Returns a function that assembles each of `forms` for all basis functions, including those on
  /// the Dirichlet boundary, and then integrates each cell form over each cell.
  Vectors prepare(const std::vector<Form>& forms, const std::vector<Form>& cell_forms,
                  const Space& test_space);
  /// Why a form's value is not finite.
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
