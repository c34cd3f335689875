// The expression graph. Nodes are immutable and unique: equal subexpressions are the same node.
#pragma once

#include <compare>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "fem/form/operation.hpp"

namespace pudwr::detail {

/// Which function a symbol stands for. Each is bound to a finite element function when a form is
/// evaluated, except `test`, which runs through a basis, and `geometry`.
enum class Role : std::uint8_t {
  unknown,
  test,
  adjoint,
  enriched_unknown,
  enriched_adjoint,
  direction,
  lifting,  // 1 on a part of the boundary, for reactions
  geometry,
};
inline constexpr int role_count = 8;

/// Forms are written with x and y derivatives; kernels work with xi and eta.
enum class Derivative : std::uint8_t { none, x, y, xi, eta };

struct Symbol {
  Role role = Role::unknown;
  int component = 0;
  Derivative derivative = Derivative::none;

  auto operator<=>(const Symbol&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm
};

/// The components of Role::geometry.
enum GeometryComponent : int { position_x, position_y, normal_x, normal_y, quadrature_weight };

/// What an expression depends on, as a set of bits.
using Uses = std::uint32_t;
constexpr Uses uses_role(Role role) { return Uses{1} << static_cast<int>(role); }
inline constexpr Uses uses_functions = uses_role(Role::geometry) - 1;
inline constexpr Uses uses_normal = Uses{1} << role_count;
inline constexpr Uses uses_functional = uses_normal << 1;  // and hides what its argument uses
inline constexpr Uses uses_anything = ~Uses{0};

struct Node;

class Scalar {
 public:
  Scalar(double value = 0);
  explicit Scalar(Symbol symbol);
  /// The unique node like this one. It is not simplified: see algebra.hpp.
  explicit Scalar(Node node);

  const Node* operator->() const { return node_.get(); }
  const Node& operator*() const { return *node_; }
  bool operator==(const Scalar& other) const { return node_ == other.node_; }

  bool is_constant() const;
  bool is(double value) const;
  bool uses(Uses what) const;

 private:
  std::shared_ptr<const Node> node_;
};

struct Node {
  Op op = Op::constant;
  std::vector<Scalar> arguments{};
  double value = 0;
  Symbol symbol{};
  std::string tag{};
  std::shared_ptr<const std::function<double(double, double)>> function{};

  // Derived from the above.
  Uses uses = 0;
  int depth = 0;
  std::size_t hash = 0;
};

inline bool Scalar::is_constant() const { return node_->op == Op::constant; }
inline bool Scalar::is(double value) const { return is_constant() && node_->value == value; }
inline bool Scalar::uses(Uses what) const { return (node_->uses & what) != 0; }

struct ScalarHash {
  std::size_t operator()(const Scalar& scalar) const { return scalar->hash; }
};

template <class Value>
using ScalarMap = std::unordered_map<Scalar, Value, ScalarHash>;

/// Limits, far above real use, on the longest chain of operations and on the nodes of one graph.
inline constexpr int max_expression_depth = 5000;
inline constexpr std::size_t max_expression_size = 200'000;

}  // namespace pudwr::detail
