#include "fem/data/primitive.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "fem/data/enclosure.hpp"
#include "fem/form/traversal.hpp"
#include "fem/kernel/basis_tables.hpp"
#include "mesh/support/vector.hpp"

namespace pudwr::detail {
namespace {

constexpr int points_in_a_piece = 16;
/// The initial pieces lie between consecutive powers of two, from 2^-n to 2^n for this n, on both
/// sides of zero.
constexpr int outermost_octave = 80;
/// A piece is halved until its last Legendre coefficients fall below this fraction of the largest.
/// A piece that interval arithmetic finds resolved is halved at most `most_resolved_halvings` more
/// times, since the formula's round-off may exceed this tolerance.
constexpr double resolved_tail = 1e-14;
constexpr int most_resolved_halvings = 5;
/// The limit on the total number of halvings on each side of zero. Beyond it, the antiderivative
/// stays undefined on the unresolved intervals. This happens far from zero for an oscillating
/// formula.
constexpr int most_piece_halvings = 20'000;

class Primitive {
 public:
  explicit Primitive(const SymbolicExpression& formula) : program_(formula) {
    std::vector<double> ends{0};
    for (int k = -outermost_octave; k <= outermost_octave; ++k) {
      ends.insert(ends.end(), {std::ldexp(1., k), std::ldexp(-1., k)});
    }
    for (const SymbolicExpression& node : postorder(formula)) {
      if (node->op != Op::table || node->arguments[0]->op != Op::symbol) continue;
      for (const auto& row : node->table->rows) ends.push_back(row[0]);
    }
    std::ranges::sort(ends);
    ends.erase(std::unique(ends.begin(), ends.end()), ends.end());
    const auto zero = std::ranges::find(ends, 0.);
    for (auto end = zero; end != ends.begin(); --end) add_pieces({end[-1], *end}, 0);
    halvings_ = 0;
    for (auto end = zero + 1; end != ends.end(); ++end) add_pieces({end[-1], *end}, 0);
    std::ranges::sort(pieces_, {}, [](const Piece& piece) { return piece.range.low; });
    add_up(program_.value_at(std::array{ends.front()}) == 0 ? ends.front() : 0);
  }

  double operator()(double x) const {
    const auto piece = first_beyond(x);
    if (piece == pieces_.end() || !(x >= piece->range.low)) return NAN;
    const auto [low, high] = piece->range;
    return piece->at_low + (x - low) * mean_from(piece->from_low, (x - low) / (high - low));
  }

 private:
  using Series = std::array<double, points_in_a_piece>;
  struct Piece {
    Interval range;
    Series from_low;  // Legendre series of the formula's mean over [range.low, x]
    double at_low = 0;
  };

  static double mean_from(const Series& series, double share) {
    Series legendre;
    legendre_values(share, legendre);
    return std::inner_product(series.begin(), series.end(), legendre.begin(), 0.);
  }

  static Series series_of(const auto& function) {
    static const QuadratureRule rule = gauss_rule(points_in_a_piece);
    static const DenseMatrix legendre = legendre_values(points_in_a_piece - 1, rule.points);
    // Subtracting the first value keeps a constant exact.
    Series series{function(rule.points[0])};
    const double first = series[0];
    for (int q = 1; q < points_in_a_piece; ++q) {
      const double weighted = rule.weights[q] * (function(rule.points[q]) - first);
      for (int k = 0; k < points_in_a_piece; ++k) series[k] += weighted * legendre(q, k);
    }
    return series;
  }

  void add_pieces(Interval range, int resolved_halvings) {
    const double middle = std::midpoint(range.low, range.high);
    const Series series = series_of([&](double s) {
      return program_.value_at(std::array{std::lerp(range.low, range.high, s)});
    });
    const bool is_resolved = program_(std::span(&range, 1)).is_resolved();
    const bool has_tail = max_norm(ConstView(series).last(2)) > resolved_tail * max_norm(series);
    const bool can_halve =
        range.low < middle && middle < range.high && range.low != 0 && range.high != 0;
    const bool is_undefined = std::ranges::none_of(
        std::array{range.low, middle, range.high},
        [&](double x) { return std::isfinite(program_.value_at(std::array{x})); });
    if (can_halve && !is_undefined &&
        (!is_resolved || (has_tail && resolved_halvings < most_resolved_halvings))) {
      if (++halvings_ > most_piece_halvings) return;
      add_pieces({range.low, middle}, resolved_halvings + (is_resolved ? 1 : 0));
      add_pieces({middle, range.high}, resolved_halvings + (is_resolved ? 1 : 0));
      return;
    }
    const QuadratureRule& rule = gauss_rule(points_in_a_piece / 2);
    pieces_.push_back({range, series_of([&](double s) {
                         double mean = 0;
                         for (int q = 0; q < rule.point_count; ++q) {
                           mean += rule.weights[q] * mean_from(series, s * rule.points[q]);
                         }
                         return mean;
                       })});
  }

  std::vector<Piece>::const_iterator first_beyond(double x) const {
    return std::ranges::partition_point(pieces_,
                                        [&](const Piece& piece) { return piece.range.high <= x; });
  }

  /// Sums the pieces so that the antiderivative is zero at `anchor`. The anchor is the leftmost
  /// point if the formula vanishes there, so that the antiderivative of exp keeps its relative
  /// accuracy.
  void add_up(double anchor) {
    const auto area_of = [](const Piece& piece) {
      const double area = (piece.range.high - piece.range.low) * mean_from(piece.from_low, 1);
      return std::isfinite(area) ? area : 0;
    };
    const std::ptrdiff_t first = first_beyond(anchor) - pieces_.cbegin();
    for (std::ptrdiff_t i = first + 1; i < std::ssize(pieces_); ++i) {
      pieces_[i].at_low = pieces_[i - 1].at_low + area_of(pieces_[i - 1]);
    }
    for (std::ptrdiff_t i = first - 1; i >= 0; --i) {
      pieces_[i].at_low = pieces_[i + 1].at_low - area_of(pieces_[i]);
    }
  }

  EnclosureProgram program_;
  std::vector<Piece> pieces_;
  int halvings_ = 0;
};

}  // namespace

SymbolicExpression antiderivative_of(const SymbolicExpression& formula,
                                     const SymbolicExpression& variable) {
  if (formula.is_constant()) return formula * variable;
  const Primitive primitive(substitute(formula, variable->symbol.role,
                                       [](Symbol) { return symbol(Role::geometry, position_x); }));
  return SymbolicExpression(
      Node{.op = Op::primitive,
           .arguments = {variable, formula},
           .function = std::make_shared<std::function<double(double, double)>>(
               [primitive](double x, double) { return primitive(x); })});
}

}  // namespace pudwr::detail
