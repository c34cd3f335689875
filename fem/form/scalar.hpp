// The expression graph. Nodes are immutable and unique: equal subexpressions are the same node.
#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "fem/form/lookup_table.hpp"
#include "fem/form/operation.hpp"

namespace pudwr::detail {

/// Which function a symbol stands for. When a form is evaluated, each role is bound to a finite
/// element function. The exceptions are `test`, which runs through a basis, and `clock`,
/// `reference` and `geometry`.
enum class Role : std::uint8_t {
  unknown,
  test,
  adjoint,
  enriched_unknown,
  enriched_adjoint,
  direction,  // the trial function; in a Statement, the unknown's second time derivative
  lifting,    // a function that is 1 on a part of the boundary, for computing reactions
  frozen,     // the coefficients of a goal that is linearised at a solution
  known,      // any other function; in a Statement, the unknown's time derivative
  clock,      // numbers that change without recompiling the forms; the first is the time
  reference,  // the coordinates xi and eta; only their first derivatives by x and y occur
  geometry,
};
inline constexpr int role_count = 12;

/// Forms are written with x and y derivatives; kernels work with xi and eta.
enum class Derivative : std::uint8_t { none, x, y, xx, xy, yy, xi, eta, xixi, xieta, etaeta };

/// The order of the derivative in each direction.
constexpr std::array<int, 2> orders_of(Derivative derivative) {
  constexpr std::array<std::array<int, 2>, 5> orders{{{1, 0}, {0, 1}, {2, 0}, {1, 1}, {0, 2}}};
  return derivative == Derivative::none ? std::array{0, 0}
                                        : orders[(static_cast<int>(derivative) - 1) % 5];
}
constexpr int order_of(Derivative derivative) {
  return orders_of(derivative)[0] + orders_of(derivative)[1];
}

/// The next derivative in a direction, by x and y or by xi and eta.
constexpr Derivative once_more(Derivative derivative, int direction, bool on_reference = false) {
  const int first = derivative == Derivative::none ? 1 : 3 + orders_of(derivative)[1];
  return static_cast<Derivative>(first + direction + (on_reference ? 5 : 0));
}

struct Symbol {
  Role role = Role::unknown;
  int component = 0;
  Derivative derivative = Derivative::none;

  auto operator<=>(const Symbol&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm
};

/// The components of Role::geometry.
enum GeometryComponent : int {
  position_x,
  position_y,
  normal_x,
  normal_y,
  quadrature_weight,
  size_of_cell
};

/// What an expression depends on, as a set of bits.
using Uses = std::uint32_t;
constexpr Uses uses_role(Role role) { return Uses{1} << static_cast<int>(role); }
inline constexpr Uses uses_functions = uses_role(Role::geometry) - 1;
inline constexpr Uses uses_fields = uses_role(Role::clock) - 1;
inline constexpr Uses uses_normal = Uses{1} << role_count;
/// An integral or other functional has this bit instead of the bits of its argument.
inline constexpr Uses uses_functional = uses_normal << 1;
inline constexpr Uses uses_region = uses_normal << 2;
/// Also set for parameters inside functionals.
inline constexpr Uses uses_parameter = uses_normal << 3;
inline constexpr Uses uses_cell_size = uses_normal << 4;
inline constexpr Uses uses_anything = ~Uses{0};

struct Node;

class SymbolicExpression {
 public:
  SymbolicExpression(double value = 0);
  explicit SymbolicExpression(Symbol symbol);
  /// Finds or creates the unique node equal to this one, without simplifying it: see algebra.hpp.
  explicit SymbolicExpression(Node node);

  const Node* operator->() const { return node_.get(); }
  const Node& operator*() const { return *node_; }
  bool operator==(const SymbolicExpression& other) const { return node_ == other.node_; }

  bool is_constant() const;
  bool is(double value) const;
  bool uses(Uses what) const;

 private:
  std::shared_ptr<const Node> node_;
};

struct Node {
  Op op = Op::constant;
  std::vector<SymbolicExpression> arguments{};
  double value = 0;
  Symbol symbol{};
  std::string tag{};
  std::shared_ptr<const std::function<double(double, double)>> function{};
  std::shared_ptr<const LookupTable> table{};

  // The following members are computed from those above.
  Uses uses = 0;
  int depth = 0;
  std::size_t hash = 0;
};

inline bool SymbolicExpression::is_constant() const { return node_->op == Op::constant; }
inline bool SymbolicExpression::is(double value) const {
  return is_constant() && node_->value == value;
}
inline bool SymbolicExpression::uses(Uses what) const { return (node_->uses & what) != 0; }

struct ScalarHash {
  std::size_t operator()(const SymbolicExpression& scalar) const { return scalar->hash; }
};

template <class Value>
using ExpressionMap = std::unordered_map<SymbolicExpression, Value, ScalarHash>;

/// The value of an operation node, given the values of its arguments.
double compute(const Node& node, double a, double b, double c);

/// A functional's tags. Node::tag holds them with a line break after each but the last.
std::vector<std::string> tags_of(const SymbolicExpression& functional);

/// Limits, far above real use, on the longest chain of operations and on the nodes of one graph.
inline constexpr int max_expression_depth = 5000;
inline constexpr std::size_t max_expression_size = 200'000;

}  // namespace pudwr::detail
