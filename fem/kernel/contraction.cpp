#include "fem/kernel/contraction.hpp"

#include <array>

namespace pudwr::detail {
namespace {

/// With a length known to the compiler, lines stay in registers and share the table's entries.
template <int Length, int Lines, bool Add>
void contract_together(const DenseMatrix& table, const Lanes* __restrict in, int lines,
                       Lanes* __restrict out) {
  const double* __restrict row = table.entries.data();
  for (int i = table.rows; i > 0; --i, row += Length, out += lines) {
    for (int j = 0; j < Lines; ++j) {
      LaneVector sum = row[0] * in[j * Length].v;
      if (Add) sum += out[j].v;
      for (int k = 1; k < Length; ++k) sum += row[k] * in[j * Length + k].v;
      out[j].v = sum;
    }
  }
}

template <int Length, bool Add>
void contract_lines(const DenseMatrix& table, const Lanes* in, int lines, Lanes* out) {
  int j = 0;
  for (; Length <= 5 && j + 2 <= lines; j += 2) {
    contract_together<Length, 2, Add>(table, in + j * Length, lines, out + j);
  }
  for (; j < lines; ++j) contract_together<Length, 1, Add>(table, in + j * Length, lines, out + j);
}

/// Long lines do not fit in registers, so a block of results stays there instead.
template <int Rows, int Lines, bool Add>
void contract_block(const double* __restrict entries, int length, const Lanes* __restrict in,
                    int lines, Lanes* __restrict out) {
  std::array<std::array<Lanes, Lines>, Rows> sums{};
  for (int k = 0; k < length; ++k) {
#pragma GCC unroll 4
    for (int i = 0; i < Rows; ++i) {
#pragma GCC unroll 4
      for (int j = 0; j < Lines; ++j) {
        sums[i][j].v += entries[i * length + k] * in[j * length + k].v;
      }
    }
  }
#pragma GCC unroll 4
  for (int i = 0; i < Rows; ++i) {
#pragma GCC unroll 4
    for (int j = 0; j < Lines; ++j) {
      out[i * lines + j].v = Add ? out[i * lines + j].v + sums[i][j].v : sums[i][j].v;
    }
  }
}

template <int Rows, bool Add>
void contract_rows(const double* entries, int length, const Lanes* in, int lines, Lanes* out) {
  int j = 0;
  for (; j + 3 <= lines; j += 3) {
    contract_block<Rows, 3, Add>(entries, length, in + j * length, lines, out + j);
  }
  for (; j < lines; ++j) {
    contract_block<Rows, 1, Add>(entries, length, in + j * length, lines, out + j);
  }
}

template <bool Add>
void contract_long_lines(const DenseMatrix& table, const Lanes* in, int lines, Lanes* out) {
  const int length = table.columns;
  const double* entries = table.entries.data();
  int i = 0;
  for (; i + 4 <= table.rows; i += 4) {
    contract_rows<4, Add>(entries + i * length, length, in, lines, out + i * lines);
  }
  for (; i < table.rows; ++i) {
    contract_rows<1, Add>(entries + i * length, length, in, lines, out + i * lines);
  }
}

template <bool Add>
void contract_by_length(const DenseMatrix& table, const Lanes* in, int lines, Lanes* out) {
  // clang-format off
  switch (table.columns) {
    case 2:  return contract_lines<2, Add>(table, in, lines, out);
    case 3:  return contract_lines<3, Add>(table, in, lines, out);
    case 4:  return contract_lines<4, Add>(table, in, lines, out);
    case 5:  return contract_lines<5, Add>(table, in, lines, out);
    case 6:  return contract_lines<6, Add>(table, in, lines, out);
    case 7:  return contract_lines<7, Add>(table, in, lines, out);
    default: return contract_long_lines<Add>(table, in, lines, out);
  }
  // clang-format on
}

}  // namespace

PUDWR_VECTORISED void contract(const DenseMatrix& table, const Lanes* in, int lines, Lanes* out,
                               bool add) {
  add ? contract_by_length<true>(table, in, lines, out)
      : contract_by_length<false>(table, in, lines, out);
}

}  // namespace pudwr::detail
