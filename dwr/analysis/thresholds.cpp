#include "dwr/analysis/thresholds.hpp"

#include "dwr/analysis/margins.hpp"
#include "fem/data/threshold_integral.hpp"
#include "fem/form/data.hpp"
#include "fem/form/field_thresholds.hpp"
#include "fem/form/traversal.hpp"
#include "fem/kernel/basis_tables.hpp"
#include "mesh/support/parallel.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {
namespace {

/// A space has at most 255 components. Once the coefficients of the linearised integrals use this
/// many, further integrals are computed with the plain Gauss rule.
constexpr std::size_t most_frozen_components = 200;

/// Whether the integrand has a threshold that also occurs in the equation, as in a constraint's
/// multiplier. Such an integrand keeps the equation's Gauss rule, since the solution satisfies the
/// equation only at those points.
bool is_in_equation(const SymbolicExpression& integrand, const Equation& equation) {
  std::vector<SymbolicExpression> own;
  for (const Form::Term& term : equation.residual.terms()) {
    std::ranges::copy(thresholds_in(without_data_nodes(term.integrand)), std::back_inserter(own));
  }
  return std::ranges::any_of(
      postorder(without_data_nodes(integrand)),
      [&](const SymbolicExpression& node) { return std::ranges::count(own, node) > 0; });
}

bool has_thresholds(const Form::Term& term, const Equation& equation) {
  constexpr Uses allowed = uses_role(Role::unknown) | uses_role(Role::geometry);
  const auto is_first_order = [](Symbol symbol) { return order_of(symbol.derivative) <= 1; };
  return term.measure.kind == Measure::Kind::cells && !term.integrand.uses(~allowed) &&
         std::ranges::all_of(symbols_in(term.integrand, Role::unknown), is_first_order) &&
         !thresholds_in(term.integrand).empty() && !is_in_equation(term.integrand, equation);
}

/// The linearisation of one integral with a threshold. Its coefficients are components of
/// Role::frozen: first a copy of the solution, common to all integrals, and then each integral's
/// own coefficients.
class Tangent {
 public:
  Tangent(const Form::Term& term, int degree, std::vector<ComponentSpace>& components)
      : term_(term), integral_(term.integrand), first_(static_cast<int>(components.size())) {
    components.resize(slope_of(0), {.takes_extra_degree = false, .is_discontinuous = true});
    components.resize(slope_of(integral_.symbols().size()),
                      {.degree = degree, .is_discontinuous = true});
  }

  Form form() const {
    const auto frozen = [](int component) { return symbol(Role::frozen, component); };
    const std::vector<SymbolicExpression>& thresholds = integral_.thresholds();
    const SymbolicExpression on_one_side =
        rewrite(integral_.formula(), uses_role(Role::unknown),
                [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
                  const auto k = std::ranges::find(thresholds, node) - thresholds.begin();
                  return k < std::ssize(thresholds) ? frozen(truth_of(k)) : rebuilt;
                });
    SymbolicExpression tangent = frozen(mean());
    for (std::size_t s = 0; s < integral_.symbols().size(); ++s) {
      const auto [role, component, derivative] = integral_.symbols()[s];
      tangent = tangent + frozen(slope_of(s)) * (symbol(role, component, derivative) -
                                                 symbol(Role::frozen, component, derivative));
    }
    return {term_.measure, apply(Op::select, {frozen(is_cut()), tangent, on_one_side})};
  }

  void set_coefficients(const PrimalAdjointPair& at, const Vector& areas, const Space& space,
                        Vector& frozen) const {
    const std::vector<Piece> pieces = pieces_of(term_.measure, space.forest());
    parallel_for(std::ssize(pieces), [&](std::int64_t i) {
      const Index cell = pieces[i].cell;
      const Layout& layout = space.layout(cell);
      const auto set = [&](int component, const auto& value_at_node) {
        for (int node = 0; node < node_count_of(layout.degrees[component]); ++node) {
          frozen[space.cell_unknowns(cell)[layout.first_nodes[component] + node]] =
              value_at_node(node);
        }
      };
      const Degrees k = layout.degrees[slope_of(0)];
      const ThresholdIntegral::Result found =
          integral_.on_cell({at.space.get(), at.u, {}, {k[0] + 1, k[1] + 1}}, cell);
      for (std::size_t t = 0; t < found.holds.size(); ++t) {
        set(truth_of(t), [&](int) { return found.holds[t] ? 1 : 0; });
      }
      if (!found.is_cut) return;
      set(is_cut(), [](int) { return 1; });
      set(mean(), [&](int) { return found.value / areas[cell]; });
      std::vector<MappedPoint> mapped;
      space.forest().map_grid(space.forest().leaf(cell), {element_nodes(k[0]), element_nodes(k[1])},
                              mapped);
      Vector at_nodes(mapped.size());
      for (std::size_t s = 0; s < found.slopes.size(); ++s) {
        apply_tables(legendre_values(k[0], element_nodes(k[0])),
                     legendre_values(k[1], element_nodes(k[1])), found.slopes[s].entries.data(),
                     at_nodes.data());
        // The Jacobian determinant vanishes at a corner with a straight angle, so it is bounded
        // below.
        set(slope_of(s), [&](int node) {
          return at_nodes[node] /
                 std::max(cross(mapped[node].d_xi, mapped[node].d_eta), areas[cell] / 10);
        });
      }
    });
  }

 private:
  int is_cut() const { return first_; }
  int mean() const { return first_ + 1; }
  int truth_of(std::size_t threshold) const { return first_ + 2 + static_cast<int>(threshold); }
  int slope_of(std::size_t s) const { return truth_of(integral_.thresholds().size() + s); }

  Form::Term term_;
  ThresholdIntegral integral_;
  int first_;
};

/// For each threshold, the largest error of its level-set function in the cells where that function
/// may be zero. Those cells are appended to `near`.
Vector errors_of_levels(const ThresholdIntegral& integral, const Measure& measure,
                        const ThresholdIntegral::Request& request, ConstView worse,
                        std::vector<Index>& near) {
  const std::vector<Piece> pieces = pieces_of(measure, request.space->forest());
  std::vector<std::vector<std::pair<Interval, double>>> levels(pieces.size());
  // The two solutions may agree in a cell by chance, so the highest-degree part of u counts as an
  // error too.
  Vector smoother(request.u.begin(), request.u.end());
  add_scaled(smoother, -1, highest_degrees_of(*request.space, request.u));
  parallel_for(std::ssize(pieces), [&](std::int64_t i) {
    levels[i] = integral.compare(request, worse, pieces[i].cell);
    const auto tails = integral.compare(request, smoother, pieces[i].cell);
    for (std::size_t k = 0; k < tails.size(); ++k) {
      levels[i][k].second = std::max(levels[i][k].second, tails[k].second);
    }
  });
  const auto distance = [](Interval range) { return std::max({0., range.low, -range.high}); };
  Vector errors(integral.thresholds().size());
  for (std::size_t k = 0; k < errors.size(); ++k) {
    Interval whole{HUGE_VAL, -HUGE_VAL};
    for (const auto& of_cell : levels) {
      whole = {std::min(whole.low, of_cell[k].first.low),
               std::max(whole.high, of_cell[k].first.high)};
    }
    for (const auto& of_cell : levels) {
      const double error = error_without_adjoint(of_cell[k].second, whole.high - whole.low);
      if (distance(of_cell[k].first) <= error) errors[k] = std::max(errors[k], error);
    }
  }
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    for (std::size_t k = 0; k < errors.size(); ++k) {
      if (distance(levels[i][k].first) > errors[k]) continue;
      near.push_back(pieces[i].cell);
      break;
    }
  }
  return errors;
}

void add_errors_of_term(const Form::Term& term, const Space& space, ConstView better,
                        ConstView worse, Vector& by_cell) {
  const ThresholdIntegral integral(term.integrand);
  ThresholdIntegral::Request request{.space = &space, .u = better, .integrates_uncut = true};
  std::vector<Index> near;
  const Vector errors = errors_of_levels(integral, term.measure, request, worse, near);
  const auto values_with = [&](std::size_t k, double shift) {
    request.shifts.assign(errors.size(), 0);
    request.shifts[k] = shift;
    Vector values(near.size());
    parallel_for(std::ssize(near), [&](std::int64_t i) {
      const ThresholdIntegral::Result found = integral.on_cell(request, near[i]);
      values[i] = found.value;
      if (shift == 0 && found.is_cut) by_cell[near[i]] += resolved_safety * found.error;
    });
    return values;
  };
  const Vector values = values_with(0, 0);
  for (std::size_t k = 0; k < errors.size(); ++k) {
    if (errors[k] == 0) continue;
    const Vector above = values_with(k, errors[k]);
    const Vector below = values_with(k, -errors[k]);
    // The second differences are summed over all cells before the absolute value is taken. In a
    // single cell they are of first order, since the curve moves from one cell into the next.
    double curvature = 0;
    Vector moved;
    for (std::size_t i = 0; i < near.size(); ++i) {
      curvature += (above[i] - values[i]) + (below[i] - values[i]);
      moved.push_back(std::abs(above[i] - values[i]) + std::abs(below[i] - values[i]));
    }
    const double share = std::abs(curvature) / (sum_of(moved) + 1e-300);
    for (std::size_t i = 0; i < near.size(); ++i) by_cell[near[i]] += share * moved[i];
  }
}

}  // namespace

bool follow_thresholds(DiscreteProblem& problem, const PrimalAdjointPair& at) {
  Goals& goals = problem.goals();
  std::vector<ComponentSpace> components;
  int degree = 1;
  for (const ComponentSpace& own : at.space->components()) {
    components.push_back({.degree = own.degree, .is_discontinuous = own.degree > 0});
    degree = std::max(degree, own.degree);
  }
  const auto is_followed = [&](const Form::Term& term) {
    return has_thresholds(term, problem.equation());
  };
  std::vector<Tangent> tangents;
  for (std::size_t j = 0; j < goals.functionals().size(); ++j) {
    const std::vector<Form::Term> terms = goals.exact_form(j).terms();
    if (goals.stated_functionals()[j]->op != Op::integral ||
        std::ranges::none_of(terms, is_followed)) {
      continue;
    }
    Form form;
    for (const Form::Term& term : terms) {
      form = form + (is_followed(term) && components.size() < most_frozen_components
                         ? tangents.emplace_back(term, degree, components).form()
                         : Form(term.measure, term.integrand));
    }
    goals.set_tangent(j, form);
  }
  if (tangents.empty()) return false;
  const Phase phase("goals");
  Space space(problem.forest(), components);
  Vector frozen(space.size());
  Vector local(at.space->most_nodes());
  for (Index cell = 0; cell < space.forest().cell_count(); ++cell) {
    at.space->gather(cell, at.u, local.data());
    for (int node = 0; node < at.space->layout(cell).size(); ++node) {
      frozen[space.cell_unknowns(cell)[node]] = local[node];
    }
  }
  const Vector areas = problem.integrator().integrate_by_cell(Form({}, 1), {});
  for (const Tangent& tangent : tangents) tangent.set_coefficients(at, areas, space, frozen);
  problem.freeze(std::move(space), std::move(frozen));
  return true;
}

Vector errors_of_tangent(const DiscreteProblem& problem, std::size_t functional, const Space& space,
                         ConstView better, ConstView worse) {
  if (!problem.goals().is_tangent(functional)) return {};
  Vector by_cell(space.forest().cell_count());
  for (const Form::Term& term : problem.goals().exact_form(functional).terms()) {
    if (has_thresholds(term, problem.equation())) {
      add_errors_of_term(term, space, better, worse, by_cell);
    }
  }
  return by_cell;
}

}  // namespace pudwr::detail
