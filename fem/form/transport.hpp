// Convection-dominated equations: their wind (convection velocity), and a consistent stabilisation
// that is derived from the equation.
#pragma once

#include "fem/form/form.hpp"

namespace pudwr::detail {

/// The residual's cell terms, summed for each group of coarse cells on which the same terms apply.
std::vector<Form::Term> terms_by_region(const Form& residual, Index cell_count);

/// The wind and the diffusion coefficient of one component in its own equation.
struct Transport {
  std::array<SymbolicExpression, 2> wind{};
  SymbolicExpression diffusion{};  // the mean over both directions

  Transport(const SymbolicExpression& integrand, int component);
  bool has_wind() const { return !wind[0].is(0) || !wind[1].is(0); }
  bool uses(Uses what) const {
    return wind[0].uses(what) || wind[1].uses(what) || diffusion.uses(what);
  }
};

/// The streamline-upwind Petrov-Galerkin term (Brooks and Hughes, 1982) of one component: its
/// strong residual, tested with the derivative along the wind. It vanishes for the exact solution,
/// and in cells that resolve the diffusion. Throws InputError if the data have no derivative.
SymbolicExpression upwind_term(const SymbolicExpression& integrand, int component);
/// The integrand with the terms from upwind_term removed.
SymbolicExpression without_upwind_terms(const SymbolicExpression& integrand);

}  // namespace pudwr::detail
