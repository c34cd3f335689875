#include "solver/linear/block_triangular.hpp"

#include <algorithm>
#include <list>

#include "fem/form/structure.hpp"
#include "fem/form/traversal.hpp"
#include "fem/kernel/pointwise_matrix.hpp"
#include "solver/linear/jacobian.hpp"

namespace pudwr::detail {
namespace {

/// In a diagonal block's equations, the fields of other groups are known functions. They are passed
/// in this role, which no residual uses otherwise.
constexpr Role other_fields = Role::adjoint;

/// For each component of the space, its index within the group, or -1.
std::vector<int> numbers_within(const FieldGroup& group, const Space& space) {
  std::vector<int> numbers;
  int next = 0;
  for (const ComponentSpace& component : space.components()) {
    numbers.push_back(std::ranges::count(group.fields, component.field) > 0 ? next++ : -1);
  }
  return numbers;
}

Space space_of_group(const FieldGroup& group, const Space& whole, const std::vector<int>& numbers) {
  std::vector<ComponentSpace> components;
  for (int c = 0; c < whole.component_count(); ++c) {
    if (numbers[c] < 0) continue;
    ComponentSpace& own = components.emplace_back(whole.components()[c]);
    own.field = static_cast<int>(std::ranges::find(group.fields, own.field) - group.fields.begin());
    for (ComponentSpace::Tie& tie : own.ties) tie.number = numbers[tie.number];
  }
  return {whole.shared_forest(), components};
}

Form equations_of_group(const Form& residual, const std::vector<int>& numbers) {
  const auto own_or = [&](Role role, const FunctionOf& other) {
    return [&numbers, role, other](int c) {
      return numbers[c] < 0 ? other(c) : symbol(role, numbers[c]);
    };
  };
  return residual.with(Role::test, own_or(Role::test, [](int) { return SymbolicExpression(0); }))
      .with(Role::unknown, own_or(Role::unknown, function_in_role(other_fields)));
}

/// The equations and unknowns of one group.
class DiagonalBlock {
 public:
  DiagonalBlock(const LinearisedForm& form, const FieldGroup& group)
      : stage(group.stage),
        numbers_(numbers_within(group, form.space)),
        space_(space_of_group(group, form.space, numbers_)),
        residual_(equations_of_group(form.residual, numbers_)),
        jacobian_(form.integrator, residual_, space_, is_symmetric(residual_), Solver::automatic),
        in_whole_(space_.size()) {
    for (Index cell = 0; cell < space_.forest().cell_count(); ++cell) {
      const std::vector<int>& first_nodes = form.space.layout(cell).first_nodes;
      const Index* own = space_.cell_unknowns(cell).data();
      for (int c = 0; c < form.space.component_count(); ++c) {
        for (int node = first_nodes[c]; numbers_[c] >= 0 && node < first_nodes[c + 1]; ++node) {
          in_whole_[*own++] = form.space.cell_unknowns(cell)[node];
        }
      }
    }
  }

  void assemble(Arguments arguments) {
    const auto unknown = std::ranges::find(arguments, Role::unknown, &Argument::role);
    if (unknown != arguments.end()) {
      unknown->role = other_fields;
      u_ = own_part(unknown->values, space_.size());
      arguments.push_back({Role::unknown, &space_, u_});
    }
    jacobian_.assemble(std::move(arguments));
  }

  /// Solves with this diagonal block, and writes the result into the group's entries of x.
  void solve(ConstView b, bool transpose, double tolerance, Vector& x) {
    const Vector own = jacobian_.solve(own_part(b, space_.free_count()), transpose, tolerance);
    for (Index i = 0; i < space_.free_count(); ++i) x[in_whole_[i]] = own[i];
  }

  bool is_definite() const { return jacobian_.is_definite(); }

  const int stage;

 private:
  Vector own_part(ConstView whole, Index size) const {
    Vector part(size);
    for (Index i = 0; i < size; ++i) part[i] = whole[in_whole_[i]];
    return part;
  }

  std::vector<int> numbers_;
  Space space_;
  Form residual_;
  Jacobian jacobian_;
  std::vector<Index> in_whole_;
  Vector u_;
};

class BlockTriangular : public LinearSolver {
 public:
  BlockTriangular(const LinearisedForm& form, const std::vector<FieldGroup>& groups)
      : matrix_(form.integrator, form.residual, form.space) {
    for (const FieldGroup& group : groups) diagonal_.emplace_back(form, group);
  }

  // Block substitution: each stage solves its diagonal blocks for the residual that the earlier
  // stages leave.
  Vector solve(ConstView b, bool transpose, double tolerance) override {
    const int last = diagonal_.back().stage;
    Vector x(b.size());
    for (int done = 0; done <= last; ++done) {
      const Vector rest = done == 0 ? Vector(b.begin(), b.end()) : residual(b, x, transpose);
      for (DiagonalBlock& block : diagonal_) {
        if (block.stage == (transpose ? last - done : done)) {
          block.solve(rest, transpose, tolerance, x);
        }
      }
    }
    return x;
  }
  Vector residual(ConstView b, ConstView x, bool transpose) const override {
    return matrix_.residual(b, x, transpose);
  }
  bool is_definite() const override {
    return diagonal_.back().stage == 0 &&
           std::ranges::all_of(diagonal_, &DiagonalBlock::is_definite);
  }

 private:
  void assemble_matrix(const Arguments& arguments) override {
    matrix_.assemble(arguments);
    for (DiagonalBlock& block : diagonal_) block.assemble(arguments);
  }
  DenseMatrix compute_blocks() const override { return matrix_.blocks(); }

  PointwiseMatrix matrix_;
  std::list<DiagonalBlock> diagonal_;
};

}  // namespace

std::vector<FieldGroup> groups_of_fields(const Form& residual, const Space& space) {
  const int count = space.field_count();
  const auto field_of = [&](int component) { return space.components()[component].field; };
  std::vector depends(count, std::vector<bool>(count));
  for (const Coupling& coupling : couplings_of(residual)) {
    depends[field_of(coupling.test.component)][field_of(coupling.trial.component)] = true;
  }
  for (const ComponentSpace& component : space.components()) {
    depends[component.field][component.field] = true;
    for (const ComponentSpace::Tie& tie : component.ties) {
      depends[component.field][field_of(tie.number)] =
          depends[field_of(tie.number)][component.field] = true;
    }
  }
  for (int via = 0; via < count; ++via) {  // Warshall's transitive closure
    for (std::vector<bool>& row : depends) {
      for (int f = 0; f < count && row[via]; ++f) row[f] = row[f] || depends[via][f];
    }
  }
  std::vector<FieldGroup> groups;
  for (int f = 0; f < count; ++f) {
    const auto own = std::ranges::find_if(
        groups, [&](const FieldGroup& group) { return depends[group.fields[0]] == depends[f]; });
    (own == groups.end() ? groups.emplace_back() : *own).fields.push_back(f);
  }
  // A group depends on more fields than any group that it depends on, so this order is topological.
  std::ranges::stable_sort(groups, {}, [&](const FieldGroup& group) {
    return std::count(depends[group.fields[0]].begin(), depends[group.fields[0]].end(), true);
  });
  for (auto group = groups.begin(); group != groups.end(); ++group) {
    for (const FieldGroup& earlier : std::span(groups.begin(), group)) {
      if (depends[group->fields[0]][earlier.fields[0]]) {
        group->stage = std::max(group->stage, earlier.stage + 1);
      }
    }
  }
  std::ranges::stable_sort(groups, {}, &FieldGroup::stage);
  return groups;
}

std::unique_ptr<LinearSolver> make_block_triangular(const LinearisedForm& form) {
  const std::vector<FieldGroup> groups = groups_of_fields(form.residual, form.space);
  return groups.size() > 1 ? std::make_unique<BlockTriangular>(form, groups) : nullptr;
}

}  // namespace pudwr::detail
