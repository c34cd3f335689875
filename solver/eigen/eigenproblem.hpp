// Computes the k-th eigenvalue of a(u, v) = lambda m(u, v). The estimator treats lambda as one more
// unknown of a nonlinear equation, so only the solver is special. It finds the k-th discrete
// eigenvalue; dwr/checks/eigenvalue_index.cpp checks that this approximates the k-th exact one.
#pragma once

#include <complex>
#include <map>

#include "solver/safeguards/discrete_equation.hpp"
#include "solver/safeguards/guarded_newton.hpp"

namespace pudwr::detail {

/// If two eigenvalues are within this relative distance, their eigenfunctions are not determined to
/// any useful accuracy.
inline constexpr double clustered_eigenvalues = 1e-5;
[[noreturn]] void refuse_repeated(const std::string& eigenvalue);

/// The eigenmodes with indices from `first` to `last`. They are computed together, once for each
/// finite element space of a level.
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

/// Solves the eigenproblem, with u as the initial guess unless u is empty. Returns the number of
/// matrix factorisations.
int solve_eigenproblem(DiscreteEquation& system, const NewtonOptions& options, Vector& u);

/// Computes the adjoint z for the goal derivative b. If the goal depends only on lambda, z is a
/// multiple of the left eigenvector (u in the symmetric case), even for a repeated eigenvalue. For
/// other goals, a repeated eigenvalue throws ComputationError.
void solve_eigen_adjoint(DiscreteEquation& system, const Vector& u, const Vector& b,
                         double tolerance, Vector& z);

struct Mode {
  std::complex<double> eigenvalue;
  Vector u;
  int index = 0;  // the position in the spectrum, from 1; 0 for eigenvalue(near ...)
};

/// The wanted modes and their neighbours in the spectrum, accurate to a few digits. `guess` is the
/// wanted eigenvalue, or the highest of several. Throws NoSolution if the space has too few modes.
std::vector<Mode> modes_around(DiscreteEquation& system, double guess);

}  // namespace pudwr::detail
