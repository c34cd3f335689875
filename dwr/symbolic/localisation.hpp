// Localises the error estimate by the partition of unity of Richter and Wick (the paper's
// Section 4). The hat functions psi_i add up to 1, so eta_h is the sum of
//
//     eta_i = (rho(e* psi_i) + rho*(e psi_i)) / 2.
#pragma once

#include "dwr/symbolic/estimator_forms.hpp"
#include "fem/kernel/integrator.hpp"

namespace pudwr::detail {

struct ErrorShares {
  Vector by_vertex;             // the eta_i
  double primal = 0;            // rho(e*)
  double adjoint = 0;           // rho*(e)
  std::vector<Vector> by_cell;  // each cell's integral of each of the `cell_forms`
};

class Localisation {
 public:
  /// The forms `cell_forms` are integrated over each cell in the same assembly pass as the eta_i.
  Localisation(Integrator& integrator, const EstimatorForms& forms,
               const std::vector<Form>& cell_forms = {});

  ErrorShares shares(const Arguments& solutions) const;
  const Space& hats() const { return *hats_; }

 private:
  std::unique_ptr<const Space> hats_;
  Integrator::Vectors assemble_;
};

/// Divides each |eta_i| equally among the cells at its vertex, and adds the parts to the cells'
/// indicators.
Vector add_to_cells(const Space& hats, const Vector& by_vertex, Vector indicators = {});

}  // namespace pudwr::detail
