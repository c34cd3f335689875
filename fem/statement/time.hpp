// Checks and prepares the use of time in a problem, whether steady or time-dependent.
#pragma once

#include "fem/statement/conservation.hpp"

namespace pudwr::detail {

/// Throws InputError if the statement uses time but has no time interval, or conflicts with its
/// interval. With an interval, adds the initial value's term to each time derivative dt(u) (see
/// model.hpp), and returns the form in which c(u) dt(u) is written as dt(H(u)).
Conservation prepare_for_time(Statement& statement);

/// Throws InputError unless the quantity can be computed from the solution at a single instant.
void require_instant(const SymbolicExpression& quantity, bool has_time);

/// Substitutes a number for the time.
SymbolicExpression at_instant(const SymbolicExpression& formula, double time);
/// Substitutes a number for the time in all Dirichlet data.
Equation frozen_at(Equation equation, double time);

std::vector<Output> outputs_at(const Statement& statement, double time);

}  // namespace pudwr::detail
