// A long, smooth table has a kink at every row, and each would want a cell edge or a step of its
// own. Where they are too small to matter, a few polynomials stand in for it.
#pragma once

#include "fem/form/lookup_table.hpp"
#include "fem/statement/statement.hpp"

namespace pudwr::detail {

struct ThinnedTable {
  LookupTable table;
  double deviation = 0;  // the largest, as a share of the size that the tolerance refers to
};

/// It stays within `tolerance` times the table's size: the size nearby, or for a load the largest.
ThinnedTable thinned(const LookupTable& table, double tolerance, bool is_load);

/// Does so for the tables in place or time whose slope is not asked for. Returns the deviation.
double thin_tables(Statement& statement, double tolerance);

}  // namespace pudwr::detail
