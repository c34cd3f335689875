// The solvers besides UMFPACK.
#pragma once

#include "fem/hp/space.hpp"
#include "solver/linear/linear_solver.hpp"

namespace pudwr::detail {

std::unique_ptr<LinearSolver> make_cholmod();

/// Approximate minimum degree, for the graph in which each row's columns are all joined.
std::vector<Index> fill_reducing_order(const CompressedRows<float>& cliques);

}  // namespace pudwr::detail
