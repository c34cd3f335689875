// Sum factorisation: a product basis is applied one direction at a time.
#pragma once

#include "fem/hp/tables.hpp"
#include "mesh/support/lanes.hpp"

namespace pudwr::detail {

/// out[i][j] = sum over k of table(i, k) in[j][k], for j < lines; with `add`, the sum is added. The
/// result is transposed, so two calls transform both directions.
void contract(const DenseMatrix& table, const Lanes* in, int lines, Lanes* out, bool add);

/// One contraction in each direction: the vectorised counterpart of apply_tables.
struct ProductTable {
  DenseMatrix along_xi;
  DenseMatrix along_eta;

  int input_size() const { return along_xi.columns * along_eta.columns; }
  int output_size() const { return along_xi.rows * along_eta.rows; }
  int scratch_size() const { return along_xi.rows * along_eta.columns; }
  ProductTable transposed() const { return {along_xi.transposed(), along_eta.transposed()}; }

  void apply(const Lanes* in, Lanes* scratch, Lanes* out, bool add = false) const {
    contract(along_xi, in, along_eta.columns, scratch, false);
    contract(along_eta, scratch, along_xi.rows, out, add);
  }
};

}  // namespace pudwr::detail
