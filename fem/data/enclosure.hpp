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
  /// among its factors.
  double spread = 1;
  bool is_steep = false;     // an exponential, a wave or a front changes too fast
  bool is_abrupt = false;    // steep, and not merely in the far tail of a bell curve
  bool is_singular = false;  // a pole, root or logarithm is too near
  bool is_opaque = false;    // the formula contains a C++ function, which cannot be analysed
  int cut_count = 0;         // 2 for any number above 1
  Cut cut{};

  bool is_resolved() const { return !is_steep && !is_singular && cut_count == 0; }
};

class EnclosureProgram {
 public:
  /// The ranges of the inputs, indexed by GeometryComponent.
  using Inputs = std::array<Interval, size_of_cell + 1>;

  explicit EnclosureProgram(const SymbolicExpression& formula);

  /// Encloses the formula. Each symbol takes the input with its component's index.
  Enclosure operator()(std::span<const Interval> inputs) const;
  Enclosure operator()(const Inputs& inputs) const { return (*this)(std::span(inputs)); }
  bool uses_input(int input) const;
  double value_at(std::span<const double> inputs) const;

  /// The level-set function of a cut.
  SymbolicExpression function_of(Cut cut) const;

 private:
  struct Step {
    SymbolicExpression node;
    std::array<int, 3> operands;
    int first_alike;  // the first condition with the same zero line
  };

  std::vector<Step> steps_;
};

/// The points at which the conditions and tables in a formula of x alone, or of y alone, switch
/// branch; at most a few thousand.
std::vector<double> switching_points(const SymbolicExpression& formula, Interval range);

}  // namespace pudwr::detail
