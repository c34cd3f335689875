// A long table of smooth data has a kink at every row, each of which would need a cell edge or a
// time step. Where the kinks are too small to matter, a few polynomials replace the table.
#pragma once

#include "fem/form/lookup_table.hpp"
#include "fem/statement/statement.hpp"

namespace pudwr::detail {

struct ThinnedTable {
  LookupTable table;
  /// The largest deviation from the original table, relative to the same scale as the tolerance.
  double deviation = 0;
};

/// Drops rows while no value changes by more than `tolerance` times the values nearby. A load (a
/// source term) acts additively, so its change is measured against the table's largest value.
ThinnedTable thinned(const LookupTable& table, double tolerance, bool is_load);

/// Thins each table of position or time, except where its slope is used. Returns the largest
/// relative deviation.
double thin_tables(Statement& statement, double tolerance);

}  // namespace pudwr::detail
