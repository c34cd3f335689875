#include "fem/assembly/contraction.hpp"

namespace pudwr::detail {
namespace {

/// With a length known to the compiler a line stays in registers; Length 0 takes any.
template <int Length, bool Add>
void contract_lines(const Table& table, const Lanes* __restrict in, int lines,
                    Lanes* __restrict out) {
  const int length = Length > 0 ? Length : table.columns;
  const int rows = table.rows;
  const double* __restrict entries = table.entries.data();
  for (int j = 0; j < lines; ++j, in += length) {
    for (int i = 0; i < rows; ++i) {
      const double* row = entries + i * length;
      LaneVector sum = row[0] * in[0].v;
      if (Add) sum += out[i * lines + j].v;
      for (int k = 1; k < length; ++k) sum += row[k] * in[k].v;
      out[i * lines + j].v = sum;
    }
  }
}

template <bool Add>
void contract_by_length(const Table& table, const Lanes* in, int lines, Lanes* out) {
  // clang-format off
  switch (table.columns) {
    case 2:  return contract_lines<2, Add>(table, in, lines, out);
    case 3:  return contract_lines<3, Add>(table, in, lines, out);
    case 4:  return contract_lines<4, Add>(table, in, lines, out);
    case 5:  return contract_lines<5, Add>(table, in, lines, out);
    case 6:  return contract_lines<6, Add>(table, in, lines, out);
    case 7:  return contract_lines<7, Add>(table, in, lines, out);
    default: return contract_lines<0, Add>(table, in, lines, out);
  }
  // clang-format on
}

}  // namespace

PUDWR_VECTORISED void contract(const Table& table, const Lanes* in, int lines, Lanes* out,
                               bool add) {
  add ? contract_by_length<true>(table, in, lines, out)
      : contract_by_length<false>(table, in, lines, out);
}

}  // namespace pudwr::detail
