// Integrates, over one cell, a formula that switches branch where a field passes a threshold, such
// as if(u > 1, 1, 0). The cell is divided into boxes in which each level curve is a graph. Each box
// is integrated along lines that are split at those curves (Saye, SIAM J. Sci. Comput. 37, 2015).
#pragma once

#include "fem/data/enclosure.hpp"
#include "fem/hp/space.hpp"

namespace pudwr::detail {

class ThresholdIntegral {
 public:
  /// The integrand may contain x, y, and the solution's components and their first derivatives.
  explicit ThresholdIntegral(const SymbolicExpression& integrand);

  /// The integrand, rewritten so that no threshold contains another.
  const SymbolicExpression& formula() const { return formula_; }
  const std::vector<SymbolicExpression>& thresholds() const { return thresholds_; }
  /// The values and derivatives of the unknown that occur in the integrand.
  const std::vector<Symbol>& symbols() const { return symbols_; }

  struct Request {
    const Space* space;
    ConstView u;
    /// For each threshold a < b, an offset that is added to a - b. Empty means no offsets.
    Vector shifts{};
    /// The number of Legendre polynomials in each direction for Result::slopes; 0 omits the slopes.
    Degrees orders{};
    /// Whether to integrate a cell that no level curve crosses.
    bool integrates_uncut = false;
  };
  struct Result {
    bool is_cut = false;
    std::vector<bool> holds{};  // each threshold's truth value, if the cell is not cut
    double value = 0;
    double error = 0;
    /// For each symbol, the derivative of the integral with respect to that symbol, as Legendre
    /// coefficients on the reference cell. The derivative includes the motion of the level curves.
    std::vector<DenseMatrix> slopes{};
  };
  Result on_cell(const Request& request, Index cell) const;

  /// For each threshold a < b: the range of a - b in the cell for request.u, and the largest change
  /// in a - b if the function `other` is used instead. Both are sampled on a grid.
  std::vector<std::pair<Interval, double>> compare(const Request& request, ConstView other,
                                                   Index cell) const;

 private:
  class Cell;

  SymbolicExpression formula_;
  std::vector<SymbolicExpression> thresholds_;
  std::vector<Symbol> symbols_;
  /// The integrand, followed by its derivative with respect to each symbol. The inputs of these
  /// programs are x, y, the symbols, and then the thresholds' truth values.
  std::vector<EnclosureProgram> integrand_;
  // For each threshold a < b: a - b, followed by its derivative with respect to each symbol.
  std::vector<std::vector<EnclosureProgram>> gaps_;
};

}  // namespace pudwr::detail
