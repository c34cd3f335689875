#include "fem/hp/tables.hpp"

#include <algorithm>
#include <array>

namespace pudwr::detail {

std::vector<double> in_half(int half, std::vector<double> points) {
  for (double& point : points) point = (half + point) / 2;
  return points;
}

void apply_tables(const DenseMatrix& along_x, const DenseMatrix& along_y, const double* in,
                  double* out) {
  for (int q = 0; q < along_y.rows; ++q) {
    std::array<double, max_table_columns> line;
    std::fill_n(line.begin(), along_x.columns, 0);
    for (int j = 0; j < along_y.columns; ++j) {
      for (int i = 0; i < along_x.columns; ++i) {
        line[i] += along_y(q, j) * in[i + along_x.columns * j];
      }
    }
    for (int p = 0; p < along_x.rows; ++p) {
      double sum = 0;
      for (int i = 0; i < along_x.columns; ++i) sum += along_x(p, i) * line[i];
      *out++ = sum;
    }
  }
}

}  // namespace pudwr::detail
