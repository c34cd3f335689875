// Interval arithmetic that tells whether a formula is tame on a box: whether every function in it
// stays so far from its jumps, poles and steep flanks that Gauss points cannot miss a feature. That
// asks nothing of amplitudes, so it holds in any units.
#pragma once

#include <array>
#include <span>

#include "fem/form/scalar.hpp"

namespace pudwr::detail {

struct Interval {
  double low = 0;
  double high = 0;
};

/// The zero line of a condition, or of a table's argument less one abscissa.
struct Cut {
  int step = -1;  // of the program
  double level = 0;

  bool operator==(const Cut&) const = default;
};

struct Enclosure {
  Interval range{};
  /// How close it may come to a zero: the largest ratio of size among its factors.
  double spread = 1;
  bool is_steep = false;     // an exponential, a wave or a front changes too fast
  bool is_abrupt = false;    // and not just on the far flank of a bell
  bool is_singular = false;  // a pole, root or logarithm is too near
  bool is_opaque = false;    // it holds a C++ function, of which nothing can be said
  int cut_count = 0;         // 2 for any number above 1
  Cut cut{};

  bool is_tame() const { return !is_steep && !is_singular && cut_count == 0; }
};

class EnclosureProgram {
 public:
  /// By GeometryComponent.
  using Inputs = std::array<Interval, size_of_cell + 1>;

  explicit EnclosureProgram(const Scalar& formula);

  /// A symbol takes the input that its component numbers.
  Enclosure operator()(std::span<const Interval> inputs) const;
  Enclosure operator()(const Inputs& inputs) const { return (*this)(std::span(inputs)); }
  bool uses_input(int input) const;
  double value_at(std::span<const double> inputs) const;

  /// The formula whose value is a cut's level on it.
  Scalar function_of(Cut cut) const;

 private:
  struct Step {
    Scalar node;
    std::array<int, 3> operands;
    int first_alike;  // the first condition with the same zero line
  };

  std::vector<Step> steps_;
};

/// Where the conditions and tables in a formula of x alone, or of y alone, change their branch;
/// the first few thousand places.
std::vector<double> switching_points(const Scalar& formula, Interval range);

}  // namespace pudwr::detail
