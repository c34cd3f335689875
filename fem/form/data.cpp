#include "fem/form/data.hpp"

#include <algorithm>

#include "fem/form/traversal.hpp"

namespace pudwr::detail {
namespace {

bool is_formula(const SymbolicExpression& node) { return !node.uses(uses_functions); }

bool may_be_rough(const SymbolicExpression& formula) {
  return formula.uses(uses_role(Role::geometry)) &&
         std::ranges::any_of(postorder(formula), [](const SymbolicExpression& n) {
           return is_function(n->op) || is_condition(n->op) ||
                  (n->op == Op::divide && !n->arguments[1].is_constant());
         });
}

bool holds_gradient(const SymbolicExpression& term) {
  return std::ranges::any_of(symbols_in(term, Role::unknown),
                             [](Symbol s) { return s.derivative != Derivative::none; });
}

/// Descends through sums and products, and carries the product of the data factors down to each
/// term.
class Gatherer {
 public:
  Gatherer(DataKind kind, bool loads_only, std::vector<SymbolicExpression> beside = {})
      : kind_(kind), loads_only_(loads_only), beside_(std::move(beside)) {}

  SymbolicExpression gather(const SymbolicExpression& node, const SymbolicExpression& weight) {
    if (const auto found = done_[node].find(weight); found != done_[node].end()) {
      return found->second;
    }
    SymbolicExpression result = gather_anew(node, weight);
    return done_[node][weight] = result;
  }

 private:
  SymbolicExpression gather_anew(const SymbolicExpression& node, const SymbolicExpression& weight) {
    if (node.is_constant()) return node * weighted(1, weight);
    if (is_formula(node)) return weighted(1, times(weight, node));
    if (!node.uses(uses_role(Role::geometry))) return weighted(node, weight);
    const std::vector<SymbolicExpression>& a = node->arguments;
    if (node->op == Op::negate) return -gather(a[0], weight);
    // In a Robin term h (T - T0), the load h T0 nearly cancels h T, so both must be integrated in
    // the same way. Such a product is therefore not split.
    const bool keeps_whole = loads_only_ && !weight.is(1) && node.uses(uses_role(Role::unknown));
    if (keeps_whole) return weighted(node, weight);
    if (node->op == Op::add || node->op == Op::subtract) {
      return apply(node->op, {gather(a[0], weight), gather(a[1], weight)});
    }
    if (node->op == Op::select && is_formula(a[0]) &&
        !(loads_only_ && node.uses(uses_role(Role::unknown)))) {
      const SymbolicExpression condition = without_data_nodes(a[0]);
      return gather(a[1], apply(Op::select, {condition, weight, 0})) +
             gather(a[2], apply(Op::select, {condition, 0, weight}));
    }
    if (node->op == Op::divide && is_formula(a[1])) {
      return a[1].is_constant() ? gather(a[0], weight) / a[1]
                                : gather(a[0], times(weight, 1 / a[1]));
    }
    for (int i = 0; i < 2 && node->op == Op::multiply; ++i) {
      if (a[i].is_constant()) return a[i] * gather(a[1 - i], weight);
      if (is_formula(a[i])) return gather(a[1 - i], times(weight, a[i]));
    }
    if (node->op == Op::multiply && !(loads_only_ && node.uses(uses_role(Role::unknown)))) {
      const int with = a[0].uses(uses_role(Role::geometry)) ? 0 : 1;
      const bool keeps_all = kind_ == DataKind::fitted;
      beside_.push_back(a[1 - with]);
      const SymbolicExpression first =
          Gatherer(kind_, loads_only_, beside_).gather(a[with], weight);
      beside_.pop_back();
      return first * (keeps_all ? gather(a[1 - with], 1) : a[1 - with]);
    }
    return weighted(loads_only_ || kind_ != DataKind::fitted ? node : fitted_inside(node), weight);
  }

  /// The product of weight and factor. If the weight contains a condition, the product is zero
  /// wherever the weight is, even if the factor is undefined there.
  static SymbolicExpression times(const SymbolicExpression& weight,
                                  const SymbolicExpression& factor) {
    const SymbolicExpression formula = without_data_nodes(factor);
    return weight->op == Op::select ? apply(Op::chain, {formula, weight}) : weight * formula;
  }

  static SymbolicExpression fitted_inside(const SymbolicExpression& term) {
    return rewrite(term, uses_role(Role::geometry),
                   [](const SymbolicExpression&, const SymbolicExpression& node) {
                     const bool fits =
                         node->op == Op::data && !is_condition(node->arguments[0]->op);
                     return fits ? data_node(node->arguments[0], DataKind::fitted) : node;
                   });
  }

  bool is_stiffness(const SymbolicExpression& term) const {
    return holds_gradient(term) || std::ranges::any_of(beside_, holds_gradient);
  }

  SymbolicExpression weighted(const SymbolicExpression& term,
                              const SymbolicExpression& weight) const {
    if (!may_be_rough(weight) || (loads_only_ && term.uses(uses_role(Role::unknown)))) {
      return kind_ == DataKind::fitted ? mark_data(weight) * term : 0;
    }
    if (kind_ == DataKind::contrast && !is_stiffness(term)) return 0;
    const bool may_be_undefined = weight->op == Op::select || weight->op == Op::chain;
    return apply(may_be_undefined && !loads_only_ ? Op::chain : Op::multiply,
                 {term, data_node(weight, kind_)});
  }

  DataKind kind_;
  bool loads_only_;
  std::vector<SymbolicExpression>
      beside_;  // the factors with fields that multiply the current node
  ExpressionMap<ExpressionMap<SymbolicExpression>> done_;
};

Form gathered(const Form& form, DataKind kind, bool loads_only) {
  std::vector<Form::Term> terms;
  for (const auto& [measure, integrand] : form.terms()) {
    if (measure.kind != Measure::Kind::point) {
      terms.push_back({measure, Gatherer(kind, loads_only).gather(integrand, 1)});
    } else if (kind == DataKind::fitted) {
      terms.push_back({measure, integrand});
    }
  }
  return Form(std::move(terms));
}

}  // namespace

SymbolicExpression data_node(const SymbolicExpression& formula, DataKind kind) {
  return SymbolicExpression(Node{Op::data, {formula}, static_cast<double>(kind)});
}

SymbolicExpression without_data_nodes(const SymbolicExpression& formula) {
  return rewrite(formula, uses_role(Role::geometry),
                 [](const SymbolicExpression&, const SymbolicExpression& node) {
                   return node->op == Op::data ? node->arguments[0] : node;
                 });
}

SymbolicExpression mark_data(const SymbolicExpression& integrand) {
  constexpr std::size_t cheap_to_compute = 16;  // operations
  ExpressionMap<SymbolicExpression> marked;
  const auto mark = [&](const SymbolicExpression& part) {
    const auto [entry, is_new] = marked.emplace(part, part);
    if (is_new && is_formula(part) && part->op != Op::data &&
        (may_be_rough(part) || postorder(part).size() > cheap_to_compute)) {
      entry->second = data_node(part, DataKind::sampled);
    }
    return entry->second;
  };
  return mark(rewrite(integrand, uses_functions,
                      [&](const SymbolicExpression&, const SymbolicExpression& node) {
                        std::vector<SymbolicExpression> arguments = node->arguments;
                        for (SymbolicExpression& argument : arguments) argument = mark(argument);
                        return rebuild(node, std::move(arguments));
                      }));
}

Form with_data(const Form& form, DataKind kind) { return gathered(form, kind, false); }

Form with_fitted_loads(const Form& residual) { return gathered(residual, DataKind::fitted, true); }

}  // namespace pudwr::detail
