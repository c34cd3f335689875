// Interval arithmetic that decides whether Gauss quadrature resolves a formula on a box. It does if
// each function in the formula stays so far from its jumps, poles and steep slopes that the points
// cannot miss a feature. Amplitudes are ignored, so the test is independent of units.
#pragma once

#include <array>
#include <span>

#include "fem/form/scalar.hpp"

namespace pudwr::detail {

struct Interval {
  double low = 0;
  double high = 0;
};

/// A curve across which a formula switches branch: where the two sides of a condition are equal, or
/// where a table's argument equals the abscissa `level` of one of its rows.
struct Cut {
  int step = -1;  // the index of the condition or table in the EnclosureProgram
  double level = 0;

  bool operator==(const Cut&) const = default;
};

struct Enclosure {
  Interval range{};
  /// The largest ratio of maximum to minimum magnitude among the formula's factors. A large ratio
  /// means that a zero is near, which makes a division, root or logarithm singular.
  double spread = 1;
  bool is_steep = false;     // an exponential, a wave or a front changes too fast
  bool is_abrupt = false;    // steep, and not merely in the far tail of a bell curve
  bool is_singular = false;  // a pole, root or logarithm is too near
  bool is_opaque = false;    // the formula contains a C++ function, which cannot be analysed
  int cut_count = 0;         // the number of cuts through the box; 2 means two or more
  Cut cut{};

  bool is_resolved() const { return !is_steep && !is_singular && cut_count == 0; }
};

/// Whether the function has a front or a crest where its argument is near zero.
constexpr bool may_make_front(Op op) {
  return op == Op::exp || op == Op::atan || (op >= Op::cosh && op <= Op::erfc);
}

class EnclosureProgram {
 public:
  /// The ranges of the inputs (x, y, the normal and the cell size), indexed by GeometryComponent.
  using Inputs = std::array<Interval, size_of_cell + 1>;
  using Sample = std::array<double, size_of_cell + 1>;

  explicit EnclosureProgram(const SymbolicExpression& formula);

  /// Bounds the formula on a box. A symbol with component i takes its range from inputs[i].
  Enclosure operator()(std::span<const Interval> inputs) const;
  Enclosure operator()(const Inputs& inputs) const { return (*this)(std::span(inputs)); }
  /// Bounds the formula on a set that fills little of its bounding box, such as a thin slanted
  /// cell. Interval arithmetic would overestimate the argument g of a front tanh(g) along the set,
  /// so the range of a smooth g is estimated on `grid`, a square grid of points in the set.
  Enclosure on_thin_set(const Inputs& inputs, std::span<const Sample> grid) const;
  bool uses_input(int input) const;
  double value_at(std::span<const double> inputs) const;

  /// The level-set function of a cut.
  SymbolicExpression function_of(Cut cut) const;

 private:
  struct Step {
    SymbolicExpression node;
    std::array<int, 3> operands;
    int first_alike;  // the first condition step that compares the same two expressions
    bool is_argument_of_front = false;
  };

  /// Evaluates all steps at a point. The returned array is valid until this thread's next call.
  const double* values_at(std::span<const double> inputs) const;
  Enclosure enclose_steps(std::span<const Interval> inputs,
                          std::span<const Interval> sampled) const;

  std::vector<Step> steps_;
};

}  // namespace pudwr::detail
