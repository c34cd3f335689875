#include "bench/core_problem.hpp"

#include "fem/form/data.hpp"
#include "fem/form/traversal.hpp"
#include "fem/hp/transfer.hpp"

namespace pudwr::bench {
namespace {

using namespace detail;

/// Two formulas in x, u and w, compiled for one point at a time.
class PointFormulas {
 public:
  explicit PointFormulas(const std::array<SymbolicExpression, 2>& formulas)
      : tape_(formulas), registers_(tape_.slot_count()) {
    tape_.load_constants(registers_.data(), 1);
  }

  core::Point operator()(core::Point x, core::Jet u, core::Jet w = {}) {
    for (const auto& [node, slot] : tape_.inputs()) {
      const auto [role, component, derivative] = node->symbol;
      const core::Jet& jet = role == Role::unknown ? u : w;
      const std::array values = role == Role::geometry
                                    ? std::array{component == position_x ? x.x : x.y, 0., 0.}
                                    : std::array{jet.value, jet.gradient.x, jet.gradient.y};
      registers_[slot].v = LaneVector{} + values[static_cast<int>(derivative)];
    }
    tape_.run(registers_.data(), 1);
    return {registers_[tape_.output_slot(0)].v[0], registers_[tape_.output_slot(1)].v[0]};
  }

 private:
  Tape tape_;
  std::vector<Lanes> registers_;
};

core::Mesh core_mesh_of(const Forest& forest) {
  std::vector<core::Corners> cells;
  std::vector<core::Point> vertices;
  std::map<Index, Index> number_of;  // the core takes no unused vertex
  for (const CoarseCell& cell : forest.coarse().cells) {
    core::Corners& corners = cells.emplace_back();
    for (int k = 0; k < 4; ++k) {
      const auto [entry, is_new] = number_of.try_emplace(cell.nodes[k], std::ssize(vertices));
      if (is_new) vertices.push_back(forest.coarse().nodes[cell.nodes[k]]);
      corners[k] = entry->second;
    }
  }
  core::Mesh mesh(vertices, cells);
  while (mesh.cell_count() < forest.cell_count()) {
    std::vector<std::size_t> marked;
    const std::vector<Index> ancestors = ancestors_in(mesh, forest);
    for (std::size_t i = 1; i < ancestors.size(); ++i) {
      if (ancestors[i] == ancestors[i - 1]) marked.push_back(ancestors[i]);
    }
    mesh = mesh.refined(marked);
  }
  return mesh;
}

}  // namespace

std::string why_core_refuses(const Equation& equation, const Forest& forest) {
  if (equation.component_names.size() > 1) return "only one scalar field";
  const std::vector<Form::Term>& terms = equation.residual.terms();
  if (terms.size() != 1 || terms[0].measure != Measure{}) {
    return "only one integral, over the whole domain";
  }
  for (const SymbolicExpression& node : postorder(without_data_nodes(terms[0].integrand))) {
    if (node->op != Op::symbol) continue;
    const auto [role, component, derivative] = node->symbol;
    const bool is_known = role == Role::geometry ? component <= position_y : role <= Role::test;
    if (!is_known || order_of(derivative) > 1) {
      return "only terms in x, y, the field and its gradient";
    }
  }
  const auto is_curved = [](const CoarseCell& cell) { return cell.map.is_curved(); };
  if (std::ranges::any_of(forest.coarse().cells, is_curved)) return "no curved cells";
  return forest.coarse().periodic_sides.empty() ? "" : "no periodic sides";
}

CoreProblem::CoreProblem(const Equation& equation, const Forest& forest)
    : mesh_(core_mesh_of(forest)) {
  const SymbolicExpression integrand = without_data_nodes(equation.residual.terms()[0].integrand);
  const SymbolicExpression slope = gateaux_derivative(integrand, function_in_role(Role::direction));
  const auto factor = [](const SymbolicExpression& of, Derivative by) {
    return partial_derivative(of, symbol(Role::test, 0, by));
  };
  const auto flux_of = [&](const SymbolicExpression& of) {
    return PointFormulas({factor(of, Derivative::x), factor(of, Derivative::y)});
  };
  const auto source_of = [&](const SymbolicExpression& of) {
    return [formulas = PointFormulas({-factor(of, Derivative::none), 0})](auto... at) mutable {
      return formulas(at...).x;
    };
  };
  equation_ = {flux_of(integrand), flux_of(slope), source_of(integrand), source_of(slope)};
}

core::FeFunction on_core(const Space& from, const Vector& function, const core::Space& to) {
  const Space plain(from.shared_forest(), {{.degree = to.degree()}});
  const Vector values = transfer(from, function, plain);
  Vector coefficients(to.dof_count());
  Vector local(to.dofs_per_cell());
  for (Index cell = 0; cell < to.mesh().cell_count(); ++cell) {
    plain.gather(cell, values, local.data());
    for (int i = 0; i < to.dofs_per_cell(); ++i) coefficients[to.dofs_of(cell)[i]] = local[i];
  }
  return core::FeFunction(to).with(coefficients);
}

}  // namespace pudwr::bench
