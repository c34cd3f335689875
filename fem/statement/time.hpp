// What a statement must and must not hold with time, and without.
#pragma once

#include "fem/statement/conservation.hpp"

namespace pudwr::detail {

/// Throws InputError if the statement does not suit its interval, or the lack of one. Else it puts
/// the initial values into dt, as model.hpp says, and returns the conservative form too.
Conservation prepare_for_time(Statement& statement);

/// Throws InputError unless one solution, without its past, tells the quantity.
void require_instant(const Scalar& quantity, bool has_time);

/// With a number in the place of the time.
Scalar at_instant(const Scalar& formula, double time);
/// The same in all Dirichlet data.
Equation frozen_at(Equation equation, double time);

std::vector<Output> outputs_at(const Statement& statement, double time);

}  // namespace pudwr::detail
