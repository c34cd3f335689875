// The tuned assembly. All that use one integrator share its patches, and the data stored there.
#pragma once

#include <list>

#include "fem/kernel/kernel.hpp"

namespace pudwr::detail {

class Integrator : public Assembly {
 public:
  Integrator(std::shared_ptr<const Forest> forest, Quadrature quadrature)
      : forest_(std::move(forest)), quadrature_(std::move(quadrature)) {}
  Integrator(std::shared_ptr<const Forest> forest, int gauss_points)
      : Integrator(std::move(forest), gauss_quadrature(gauss_points)) {}

  const Forest& forest() const { return *forest_; }
  const std::shared_ptr<const Forest>& shared_forest() const override { return forest_; }
  /// Made on first use; they stay where they are.
  std::vector<Patch>& patches(const Measure& measure);

  Vector integrate_by_cell(const Form& form, const Arguments& arguments) override;
  double integrate(const Form& form, const Arguments& arguments) override;
  Vectors prepare(const std::vector<Form>& forms, const std::vector<Form>& cell_forms,
                  const Space& test_space) override;
  std::string explain_non_finite(const Form& form, const Arguments& arguments,
                                 const std::vector<std::string>& component_names) override;

 private:
  void visit_cell_integrals(const Form& form, const Arguments& arguments,
                            const std::function<void(const Patch&, const Vector&)>& visit);

  std::shared_ptr<const Forest> forest_;
  Quadrature quadrature_;
  std::list<std::pair<Measure, std::vector<Patch>>> patches_;
};

}  // namespace pudwr::detail
