// Interval arithmetic that decides whether the quadrature resolves a formula on a box: whether each
// function in it stays so far from its jumps, poles and steep slopes that Gauss points cannot miss
// a feature. Amplitudes play no part, so the test is independent of units.
#pragma once

#include <array>
#include <span>

#include "fem/form/scalar.hpp"

namespace pudwr::detail {

struct Interval {
  double low = 0;
  double high = 0;
};

/// A curve across which a formula switches branch: the zero set of a condition, or of a table's
/// argument minus one abscissa.
struct Cut {
  int step = -1;  // the index of the condition or table in the EnclosureProgram
  double level = 0;

  bool operator==(const Cut&) const = default;
};

struct Enclosure {
  Interval range{};
  /// How close the formula may come to a zero: the largest ratio of maximum to minimum magnitude
  /// among its factors. Large values mean close.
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
  /// The ranges of the inputs, indexed by GeometryComponent.
  using Inputs = std::array<Interval, size_of_cell + 1>;
  using Sample = std::array<double, size_of_cell + 1>;

  explicit EnclosureProgram(const SymbolicExpression& formula);

  /// Encloses the formula. Each symbol takes the input with its component's index.
  Enclosure operator()(std::span<const Interval> inputs) const;
  Enclosure operator()(const Inputs& inputs) const { return (*this)(std::span(inputs)); }
  /// Encloses the formula on a set that fills little of its bounding box, such as a thin slanted
  /// cell. `grid` is a square grid of points in the set. Interval arithmetic would overestimate the
  /// argument of a front that runs along the set, so a smooth argument takes its range from these
  /// points.
  Enclosure on_thin_set(const Inputs& inputs, std::span<const Sample> grid) const;
  bool uses_input(int input) const;
  double value_at(std::span<const double> inputs) const;

  /// The level-set function of a cut.
  SymbolicExpression function_of(Cut cut) const;

 private:
  struct Step {
    SymbolicExpression node;
    std::array<int, 3> operands;
    int first_alike;  // the first condition with the same zero line
    bool is_argument_of_front = false;
  };

  /// Fills the values of all steps. The result stays valid until the thread's next call.
  const double* values_at(std::span<const double> inputs) const;
  Enclosure enclose_steps(std::span<const Interval> inputs,
                          std::span<const Interval> sampled) const;

  std::vector<Step> steps_;
};

/// The points at which the conditions and tables in a formula of x alone, or of y alone, switch
/// branch; at most a few thousand, beside the rows of the tables.
std::vector<double> switching_points(const SymbolicExpression& formula, Interval range);

}  // namespace pudwr::detail
