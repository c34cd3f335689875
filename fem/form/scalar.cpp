#include "fem/form/scalar.hpp"

#include <algorithm>
#include <bit>
#include <mutex>
#include <sstream>

#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

bool same_node(const Node& a, const Node& b) {
  return a.op == b.op && a.arguments == b.arguments && a.symbol == b.symbol && a.tag == b.tag &&
         a.function == b.function && a.table == b.table &&
         std::bit_cast<std::uint64_t>(a.value) == std::bit_cast<std::uint64_t>(b.value);
}

/// The hash depends on the structure alone, never on addresses, so runs repeat exactly.
void derive_properties(Node& node) {
  std::uint64_t hash = 0;
  const auto mix = [&](std::uint64_t word) {
    hash = (hash ^ word) * 0x9E3779B97F4A7C15 + 1;
    hash ^= hash >> 29;
  };
  mix(static_cast<int>(node.op) + 64 * static_cast<int>(node.symbol.role) +
      1024 * static_cast<int>(node.symbol.derivative));
  mix(node.symbol.component);
  mix(std::bit_cast<std::uint64_t>(node.value));
  for (const char c : node.tag) mix(static_cast<unsigned char>(c));
  node.uses = 0;
  node.depth = 0;
  for (const SymbolicExpression& argument : node.arguments) {
    mix(argument->hash);
    node.uses |= argument->uses;
    node.depth = std::max(node.depth, argument->depth + 1);
  }
  node.hash = hash;
  if (is_functional(node.op)) node.uses = uses_functional | (node.uses & uses_parameter);
  if (node.op == Op::region) node.uses = uses_region;
  if (node.op == Op::parameter) node.uses = uses_parameter;
  if (node.op != Op::symbol) return;
  const auto [role, component, derivative] = node.symbol;
  const bool is_normal = role == Role::geometry && (component == normal_x || component == normal_y);
  node.uses = uses_role(role) | (is_normal ? uses_normal : 0);
  if (role == Role::geometry && component == size_of_cell) node.uses |= uses_cell_size;
}

/// The set of all live nodes. A node is removed when its last reference is destroyed.
class NodeTable {
 public:
  static NodeTable& instance() {
    static auto* const table = new NodeTable;  // never destroyed: static expressions outlive main
    return *table;
  }

  std::shared_ptr<const Node> find_or_add(Node node) {
    const std::lock_guard lock(mutex_);
    for (auto [entry, end] = nodes_.equal_range(node.hash); entry != end; ++entry) {
      if (!same_node(*entry->second.first, node)) continue;
      if (auto alive = entry->second.second.lock()) return alive;
    }
    std::shared_ptr<const Node> added(new Node(std::move(node)), [this](const Node* dead) {
      forget(dead);
      delete dead;
    });
    nodes_.emplace(added->hash, Entry{added.get(), added});
    return added;
  }

 private:
  void forget(const Node* node) {
    const std::lock_guard lock(mutex_);
    const auto [first, last] = nodes_.equal_range(node->hash);
    const auto entry =
        std::find_if(first, last, [&](const auto& e) { return e.second.first == node; });
    if (entry != last) nodes_.erase(entry);
  }

  using Entry = std::pair<const Node*, std::weak_ptr<const Node>>;
  std::recursive_mutex mutex_;
  std::unordered_multimap<std::size_t, Entry> nodes_;
};

}  // namespace

double compute(const Node& node, double a, double b, double c) {
  if (node.function) return (*node.function)(a, b);
  if (node.op != Op::table) return compute(node.op, a, b, c);
  return node.table->read(static_cast<LookupTable::Reading>(node.value), a);
}

std::vector<std::string> tags_of(const SymbolicExpression& functional) {
  std::vector<std::string> tags;
  std::istringstream lines(functional->tag);
  for (std::string tag; std::getline(lines, tag);) tags.push_back(tag);
  return tags;
}

SymbolicExpression::SymbolicExpression(double value) {
  // The constants 0 and 1 are cached, since differentiation creates them far more often than any
  // other node. -0 is stored as 0. Like the table of nodes, they are never destroyed.
  static const auto* const zero = new SymbolicExpression(Node{.value = 0});
  static const auto* const one = new SymbolicExpression(Node{.value = 1});
  *this = value == 0 ? *zero : value == 1 ? *one : SymbolicExpression(Node{.value = value});
}

SymbolicExpression::SymbolicExpression(Symbol symbol)
    : SymbolicExpression(Node{.op = Op::symbol, .symbol = symbol}) {}

SymbolicExpression::SymbolicExpression(Node node) {
  derive_properties(node);
  if (node.depth > max_expression_depth) {
    throw InputError("an expression, expanded or differentiated, chains more than the limit of " +
                     std::to_string(max_expression_depth) + " operations");
  }
  node_ = NodeTable::instance().find_or_add(std::move(node));
}

}  // namespace pudwr::detail
