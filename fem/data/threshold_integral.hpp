// Integrates, over one cell, a formula that switches branch where a field passes a threshold. The
// cell is divided into boxes in which each level curve is a graph. Each line across those graphs is
// then integrated between its roots (Saye, SIAM J. Sci. Comput. 37, 2015).
#pragma once

#include "fem/data/enclosure.hpp"
#include "fem/hp/space.hpp"

namespace pudwr::detail {

/// The outermost inequalities in an integrand that depend on a field.
std::vector<SymbolicExpression> thresholds_in(const SymbolicExpression& integrand);

class ThresholdIntegral {
 public:
  /// The integrand may hold x, y, and the unknown with its first derivatives.
  explicit ThresholdIntegral(const SymbolicExpression& integrand);

  const std::vector<SymbolicExpression>& thresholds() const { return thresholds_; }
  /// The values and derivatives of the unknown that occur in the integrand.
  const std::vector<Symbol>& symbols() const { return symbols_; }

  struct Request {
    const Space* space;
    ConstView u;
    /// For each threshold a < b: a number that is added to a - b.
    Vector shifts{};
    /// The number of Legendre polynomials in each direction for `slopes`.
    Degrees orders{};
    /// Whether to integrate a cell that no level curve crosses.
    bool integrates_uncut = false;
  };
  struct Result {
    bool is_cut = false;
    std::vector<bool> holds{};  // each threshold's truth value, if the cell is not cut
    double value = 0;
    double error = 0;
    /// For each symbol, the Legendre coefficients of the integral's derivative by it, on the
    /// reference cell. They include the motion of the level curves.
    std::vector<DenseMatrix> slopes{};
  };
  Result on_cell(const Request& request, Index cell) const;

  /// For each threshold a < b: the range of a - b on a grid of points in the cell, and its largest
  /// difference there from that of another function.
  std::vector<std::pair<Interval, double>> compare(const Request& request, ConstView other,
                                                   Index cell) const;

 private:
  class Cell;

  std::vector<SymbolicExpression> thresholds_;
  std::vector<Symbol> symbols_;
  /// The inputs of these programs are x, y, the symbols, and then the thresholds' truth values.
  // The integrand, followed by its derivative by each symbol.
  std::vector<EnclosureProgram> integrand_;
  // For each threshold a < b: a - b, followed by its derivative by each symbol.
  std::vector<std::vector<EnclosureProgram>> gaps_;
};

}  // namespace pudwr::detail
