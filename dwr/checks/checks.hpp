// The checks, in the order in which they run. To add one, define it in a new file of this folder,
// declare it here and put it in a list.
//
// Each check looks for an error of J(u2) that the estimator cannot see, and adds a Finding.
// docs/architecture.md has an example.
#pragma once

#include <vector>

#include "dwr/stationary/stationary_level.hpp"
#include "dwr/time/transient_level.hpp"

namespace pudwr::detail {

using StationaryInspection = Inspection<StationaryLevel>;
using TransientInspection = Inspection<TransientLevel>;

/// Withholds the error bar while a constraint is violated on a spot so small that it lies between
/// the quadrature points, where the penalty cannot act.
void check_missed_contact(const StationaryInspection& inspection, Findings& findings);
void check_missed_contact(const TransientInspection& inspection, Findings& findings);
/// Withholds the error bar while the mesh does not resolve a field with a nonlinear reaction.
void check_fronts(const TransientInspection& inspection, Findings& findings);
/// Withholds the error bar while the steps are too long for a disturbance that can grow.
void check_growth(const TransientInspection& inspection, Findings& findings);

/// Withholds the error bar until the neighbouring eigenvalues confirm that the computed eigenvalue
/// has the requested index in the spectrum.
void check_eigenvalue_index(const StationaryInspection& inspection, Findings& findings);

/// Adds the quadrature and round-off errors, which the estimate eta misses because they are the
/// same in the base and the enriched space.
void check_quadrature_and_round_off(const StationaryInspection& inspection, Findings& findings);
/// Adds the round-off error of a transient level. The backward sweep has already measured the
/// quadrature error.
void check_round_off(const TransientInspection& inspection, Findings& findings);
/// Adds the error of a regularised equation. Withholds the error bar while the regularised equation
/// is too far from the stated one.
void check_regularisation(const StationaryInspection& inspection, Findings& findings);
void check_regularisation(const TransientInspection& inspection, Findings& findings);
/// If the estimator's weights come from interpolation, J(u) + eta need not equal the solved J(u2).
/// Adds the difference between the two for each goal.
void check_interpolation(const StationaryInspection& inspection, Findings& findings);

/// Solves once more, one degree higher and with cells split or steps halved. The change in each
/// goal gives its discretisation error.
void check_by_reference_solve(const StationaryInspection& inspection, Findings& findings);
void check_by_reference_solve(const TransientInspection& inspection, Findings& findings);

/// Adds the error from conditions in a goal whose outcome the fields' errors could change. In a
/// transient problem, the backward sweep does this instead.
void check_choices(const StationaryInspection& inspection, Findings& findings);
/// Withholds the error bar while the quadrature misses a narrow feature of the data, unless the
/// adjoint accounts for all of its effect.
void check_missed_data(const StationaryInspection& inspection, Findings& findings);
void check_missed_data(const TransientInspection& inspection, Findings& findings);
/// Withholds the error bar if the solution crosses a pole of its equation.
void check_poles(const StationaryInspection& inspection, Findings& findings);
void check_poles(const TransientInspection& inspection, Findings& findings);
/// Withholds the error bar unless eta equals J(u2) - J(u), since otherwise a solution or an adjoint
/// is wrong.
void check_identity(const StationaryInspection& inspection, Findings& findings);
void check_identity(const TransientInspection& inspection, Findings& findings);
/// Adds the error from dropping rows of tables, and warns if a table is read beyond its rows.
void check_tables(const StationaryInspection& inspection, Findings& findings);
void check_tables(const TransientInspection& inspection, Findings& findings);
/// Reports an error in the problem statement if a goal's point value divides by zero and the
/// quotient has no limit.
void check_quotients(const StationaryInspection& inspection, Findings& findings);

inline const std::vector<Check<StationaryLevel>> stationary_checks{check_missed_contact,
                                                                   check_missed_data,
                                                                   check_eigenvalue_index,
                                                                   check_quadrature_and_round_off,
                                                                   check_regularisation,
                                                                   check_interpolation,
                                                                   check_by_reference_solve,
                                                                   check_choices,
                                                                   check_poles,
                                                                   check_identity,
                                                                   check_tables,
                                                                   check_quotients};

inline const std::vector<Check<TransientLevel>> transient_checks{
    check_missed_contact, check_missed_data,        check_fronts, check_growth,   check_round_off,
    check_regularisation, check_by_reference_solve, check_poles,  check_identity, check_tables};

}  // namespace pudwr::detail
