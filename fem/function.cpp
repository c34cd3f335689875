#include "fem/function.hpp"

#include "mesh/error.hpp"

namespace pudwr::core {
namespace {

/// Each DoF gets value_at(dof, location of its node).
FeFunction from_nodes(const FeFunction& in_space,
                      const std::function<double(Index, Location)>& value_at) {
  const Space& space = in_space.space();
  Vector values(space.dof_count());
  for (Index cell = 0; cell < space.mesh().cell_count(); ++cell) {
    for (int i = 0; i < space.dofs_per_cell(); ++i) {
      const Index dof = space.dofs_of(cell)[i];
      values[dof] = value_at(dof, {cell, space.reference_node(i)});
    }
  }
  return in_space.with(std::move(values));
}

}  // namespace

FeFunction::FeFunction(Space space)
    : space_(std::make_shared<Space>(std::move(space))), coefficients_(space_->dof_count()) {}

FeFunction FeFunction::with(Vector new_coefficients) const {
  if (new_coefficients.size() != coefficients_.size()) {
    throw InputError("a function needs one coefficient for each DoF");
  }
  FeFunction other = *this;
  other.coefficients_ = std::move(new_coefficients);
  space_->constraints().distribute(other.coefficients_);
  return other;
}

FeFunction interpolate(const std::function<double(Point)>& f, Space space) {
  const FeFunction zero(std::move(space));
  return from_nodes(zero, [&](Index, Location node) {
    return f(zero.space().mesh().map(node.cell, node.reference).position);
  });
}

FeFunction transfer(const FeFunction& u, Space space) {
  const FeFunction zero(std::move(space));
  const Mesh& coarse = u.space().mesh();
  const Mesh& fine = zero.space().mesh();
  const std::vector<Index> ancestors = ancestors_in(coarse, fine);
  return from_nodes(zero, [&](Index, Location node) {
    const Index ancestor = ancestors[node.cell];
    return u
        .at({ancestor,
             in_ancestor(fine.leaf(node.cell), coarse.leaf(ancestor).depth, node.reference)})
        .value;
  });
}

FeFunction with_boundary_values(const FeFunction& u, const std::function<double(Point)>& g) {
  const Space& space = u.space();
  return from_nodes(u, [&](Index dof, Location node) {
    if (!space.constraints().is_dirichlet(dof)) return u.coefficients()[dof];
    return g(space.mesh().map(node.cell, node.reference).position);
  });
}

}  // namespace pudwr::core
