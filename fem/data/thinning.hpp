// Thins long lookup tables. Linear interpolation has a kink at every row, and each kink would need
// a cell edge or a time step. Where the kinks are negligible, a few polynomials replace the rows.
#pragma once

#include "fem/form/lookup_table.hpp"
#include "fem/statement/statement.hpp"

namespace pudwr::detail {

struct ThinnedTable {
  LookupTable table;
  /// The largest deviation from the original table, relative to the same scale as the tolerance.
  double deviation = 0;
};

/// Replaces runs of rows by polynomials, changing no value by more than `tolerance` times the
/// values nearby. A load (a source term) acts additively, so its change is relative to the table's
/// whole range.
ThinnedTable thinned(const LookupTable& table, double tolerance, bool is_load);

/// Thins each table whose argument depends only on position or time, except where the table's
/// derivative is used. Returns the largest relative deviation.
double thin_tables(Statement& statement, double tolerance);

}  // namespace pudwr::detail
