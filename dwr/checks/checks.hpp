// The checks, in the order in which they run. To add one, define it in a new file of this folder,
// declare it here and put it in a list.
//
// Each looks for an error of J(u2) that the estimator cannot see, and adds a Finding.
#pragma once

#include <vector>

#include "dwr/stationary/stationary_level.hpp"
#include "dwr/time/transient_level.hpp"

namespace pudwr::detail {

using StationaryInspection = Inspection<StationaryLevel>;
using TransientInspection = Inspection<TransientLevel>;

/// No bar while the equation is regularised more than the accuracy allows.
void check_regularisation(const StationaryInspection& inspection, Findings& findings);
/// No bar while a nonlinear reaction meets a field that the mesh does not resolve.
void check_fronts(const TransientInspection& inspection, Findings& findings);
/// No bar while the steps are too long for a disturbance that can grow.
void check_growth(const TransientInspection& inspection, Findings& findings);

/// No bar until the modes around an eigenvalue show that it is the one that was asked for.
void check_eigenvalue_index(const StationaryInspection& inspection, Findings& findings);

/// Errors that both spaces make alike. In time, the backward sweep has measured the quadrature.
void check_quadrature_and_round_off(const StationaryInspection& inspection, Findings& findings);
void check_round_off(const TransientInspection& inspection, Findings& findings);
/// The distance of a goal that interpolated weights have estimated from the enriched solution's.
void check_interpolation(const StationaryInspection& inspection, Findings& findings);

/// One more solve, a degree higher and with cells split or steps halved.
void check_by_reference_solve(const StationaryInspection& inspection, Findings& findings);
void check_by_reference_solve(const TransientInspection& inspection, Findings& findings);

/// Choices in a goal that the fields' errors leave open. In time, the backward sweep finds them.
void check_choices(const StationaryInspection& inspection, Findings& findings);
/// No bar for an extreme or a choice while the quadrature misses a narrow feature of the data.
void check_data_of_choices(const StationaryInspection& inspection, Findings& findings);
/// No bar for a solution that runs through a pole of its equation.
void check_poles(const StationaryInspection& inspection, Findings& findings);
void check_poles(const TransientInspection& inspection, Findings& findings);
/// No bar unless eta is J(u2) - J(u), since otherwise a solution or an adjoint is wrong.
void check_identity(const StationaryInspection& inspection, Findings& findings);
void check_identity(const TransientInspection& inspection, Findings& findings);
/// The deviation of thinned tables, and readings beyond their rows.
void check_tables(const StationaryInspection& inspection, Findings& findings);
void check_tables(const TransientInspection& inspection, Findings& findings);
/// A quotient 0/0 in a point value must have a limit.
void check_quotients(const StationaryInspection& inspection, Findings& findings);

inline const std::vector<Check<StationaryLevel>> stationary_checks{check_regularisation,
                                                                   check_eigenvalue_index,
                                                                   check_quadrature_and_round_off,
                                                                   check_interpolation,
                                                                   check_by_reference_solve,
                                                                   check_choices,
                                                                   check_data_of_choices,
                                                                   check_poles,
                                                                   check_identity,
                                                                   check_tables,
                                                                   check_quotients};

inline const std::vector<Check<TransientLevel>> transient_checks{
    check_fronts, check_growth,   check_round_off, check_by_reference_solve,
    check_poles,  check_identity, check_tables};

}  // namespace pudwr::detail
