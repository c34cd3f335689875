// The k-th eigenvalue of a(u, v) = lambda m(u, v). To the estimator it is one more unknown of a
// nonlinear equation, and only the solver differs. It finds the k-th eigenvalue of the discrete
// problem; dwr/checks/eigenvalue_index.cpp checks that this approximates the k-th of the exact one.
#pragma once

#include <complex>
#include <map>

#include "solver/safeguards/discrete_equation.hpp"
#include "solver/safeguards/guarded_newton.hpp"

namespace pudwr::detail {

/// Within this relative distance of another eigenvalue, a mode is not determined to any useful
/// accuracy.
inline constexpr double clustered_eigenvalues = 1e-5;
[[noreturn]] void refuse_repeated(const std::string& eigenvalue);

/// The modes of a range of indices, which are computed together, once for each space of a level.
struct ModeBlock {
  struct InSpace {
    std::vector<Vector> modes;
    std::vector<Vector> times_mass;
    bool is_first_space;
  };

  int first;
  int last;
  std::map<std::pair<std::shared_ptr<const Forest>, Index>, InSpace> by_forest_and_size{};
};

/// From the guess in u, if it is not empty. Returns the number of factorisations.
int solve_eigenproblem(DiscreteEquation& system, const NewtonOptions& options, Vector& u);

/// The adjoint for the goal derivative b. Where only lambda counts it is a multiple of u, which
/// holds for a repeated eigenvalue too. Otherwise a repeated one throws ComputationError.
void solve_eigen_adjoint(DiscreteEquation& system, const Vector& u, const Vector& b,
                         double tolerance, Vector& z);

struct Mode {
  std::complex<double> eigenvalue;
  Vector u;
  int index = 0;  // none under eigenvalue(near ...)
};

/// The wanted modes and their neighbours in the spectrum, to a few digits. `guess` is the wanted
/// eigenvalue, or the highest of them. Throws NoSolution if the space has too few.
std::vector<Mode> modes_around(DiscreteEquation& system, double guess);

}  // namespace pudwr::detail
