#include "fem/kernel/restriction.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "fem/kernel/basis_tables.hpp"

namespace pudwr::detail {

namespace {

DenseMatrix plain_embedding(const Layout& coarse, const Layout& fine) {
  DenseMatrix images(coarse.size(), fine.size());
  for (std::size_t c = 0; c < fine.degrees.size(); ++c) {
    const auto along = [&](int d) {
      return basis_table(coarse.degrees[c][d], 0, element_nodes(fine.degrees[c][d]));
    };
    const DenseMatrix xi = along(0);
    const DenseMatrix eta = along(1);
    for (int j = 0; j < xi.columns * eta.columns; ++j) {
      for (int i = 0; i < xi.rows * eta.rows; ++i) {
        images(coarse.first_nodes[c] + j, fine.first_nodes[c] + i) =
            xi(i % xi.rows, j % xi.columns) * eta(i / xi.rows, j / xi.columns);
      }
    }
  }
  return images;
}

/// Turns the embedding of a cell without constraints into that of this cell.
void constrain_embedding(const Space& from, const Space& to, Index cell, DenseMatrix& images) {
  for (int i = 0; i < images.columns; ++i) {
    from.constraints().transposed(cell, &images(0, i), images.columns);
  }
  for (int j = 0; j < images.rows; ++j) to.constraints().nodes_to_local_dofs(cell, &images(j, 0));
}

}  // namespace

DenseMatrix cell_embedding(const Space& from, const Space& to, Degrees extra, Index cell) {
  DenseMatrix images = plain_embedding(from.layout_for(extra), to.layout_for(extra));
  if (cell != no_index) constrain_embedding(from, to, cell, images);
  return images;
}

Vector coarsen(const Space& from, ConstView function, const Space& to) {
  const std::vector<Index> ancestors = ancestors_in(to.forest(), from.forest());
  Vector result(to.size());
  Vector source(from.most_nodes());
  Vector target(to.most_nodes());
  Vector values(target.size());
  for (Index cell = 0; cell < from.forest().cell_count(); ++cell) {
    from.gather(cell, function, source.data());
    const Leaf& leaf = from.forest().leaf(cell);
    const int top = to.forest().leaf(ancestors[cell]).depth;
    const Point low = in_ancestor(leaf, top, {0, 0});
    const Layout& layout = to.layout(ancestors[cell]);
    for (int c = 0; c < to.component_count(); ++c) {
      // The ancestor's nodes that lie in this leaf: the index of the first, and the leaf's basis at
      // them.
      const auto nodes_inside = [&](int d, double start) {
        const std::vector<double>& nodes = element_nodes(layout.degrees[c][d]);
        const auto first = std::ranges::lower_bound(nodes, start);
        std::vector<double> points(
            first, std::ranges::upper_bound(nodes, start + std::ldexp(1., top - leaf.depth)));
        for (double& point : points) point = std::ldexp(point - start, leaf.depth - top);
        const int degree = from.layout(cell).degrees[c][d];
        return std::pair{first - nodes.begin(), leaf.depth - top < 2
                                                    ? basis_table(degree, 0, points)
                                                    : basis_values(degree, points)};
      };
      const auto [i, along_xi] = nodes_inside(0, low.x);
      const auto [j, along_eta] = nodes_inside(1, low.y);
      apply_tables(along_xi, along_eta, &source[from.layout(cell).first_nodes[c]], values.data());
      for (int row = 0; row < along_eta.rows; ++row) {
        std::copy_n(
            &values[row * along_xi.rows], along_xi.rows,
            target.begin() + layout.first_nodes[c] + i + (j + row) * (layout.degrees[c][0] + 1));
      }
    }
    if (cell + 1 == std::ssize(ancestors) || ancestors[cell + 1] != ancestors[cell]) {
      to.assign(ancestors[cell], target.data(), result);
    }
  }
  return result;
}

Space one_degree_lower(const Space& space) {
  std::vector<ComponentSpace> components = space.components();
  for (ComponentSpace& component : components) component.degree -= component.degree > 1 ? 1 : 0;
  return {space.shared_forest(), components};
}

TransferMatrix embedding(const Space& from, const Space& to) {
  constexpr double rounding = 1e-12;
  const auto is_constrained = [&](Index cell) {
    return from.constraints().affect(cell) || to.constraints().affect(cell);
  };
  // Each unknown's row comes from one cell, preferably one without constraints, which is faster.
  Buffer<std::pair<Index, int>> place_of(to.size(), {no_index, 0});
  for (const bool constrained : {false, true}) {
    for (Index cell = 0; cell < to.forest().cell_count(); ++cell) {
      if (is_constrained(cell) != constrained) continue;
      for (int slot = 0; slot < to.layout(cell).size(); ++slot) {
        std::pair<Index, int>& place = place_of[to.cell_unknowns(cell)[slot]];
        if (place.first != no_index) continue;
        if (!constrained || !to.constraints().is_constrained_dof(cell, slot)) place = {cell, slot};
      }
    }
  }
  std::map<Degrees, DenseMatrix> plain;
  TransferMatrix matrix;
  matrix.row_start.reserve(to.free_count() + 1);
  matrix.columns.reserve(std::size_t{3} * to.free_count());  // a typical size if `from` is Q1
  matrix.values.reserve(matrix.columns.capacity());
  matrix.column_count = from.free_count();
  std::pair<Index, DenseMatrix> special{no_index, {}};
  std::vector<std::pair<Index, double>> row;
  for (const auto& [cell, slot] : std::span(place_of).first(to.free_count())) {
    const Degrees extra = to.forest().extra_degrees(cell);
    const auto [usual, is_new] = plain.try_emplace(extra);
    if (is_new) usual->second = cell_embedding(from, to, extra, no_index);
    if (is_constrained(cell) && special.first != cell) {
      special.first = cell;
      special.second = usual->second;
      constrain_embedding(from, to, cell, special.second);
    }
    const DenseMatrix& images = is_constrained(cell) ? special.second : usual->second;
    row.clear();
    for (int i = 0; i < images.rows; ++i) {
      const Index unknown = from.cell_unknowns(cell)[i];
      if (std::abs(images(i, slot)) > rounding && unknown < from.free_count()) {
        row.emplace_back(unknown, images(i, slot));
      }
    }
    matrix.append_row(row);
  }
  return matrix;
}

Vector transfer_across(const Space& from, const std::vector<CellPart>& from_parts,
                       ConstView function, const Space& to, const std::vector<CellPart>& to_parts) {
  const auto locate_in_from = [&](Index whole, Point place) {
    const std::span parts = parts_of(whole, from_parts);
    const auto part = std::ranges::find_if(parts.begin(), parts.end() - 1, [&](const CellPart& p) {
      return place.x >= p.low.x && place.x <= p.high.x && place.y >= p.low.y && place.y <= p.high.y;
    });
    Point at{(place.x - part->low.x) / (part->high.x - part->low.x),
             (place.y - part->low.y) / (part->high.y - part->low.y)};
    Subtree tree = whole_tree(from.forest(), static_cast<Index>(&*part - from_parts.data()));
    while (!tree.is_leaf()) {
      const int child = (at.x > 0.5 ? 1 : 0) + (at.y > 0.5 ? 2 : 0);
      tree = child_of(from.forest(), tree, child);
      at = 2 * at - corner_point(child);
    }
    return Location{tree.first, {std::clamp(at.x, 0., 1.), std::clamp(at.y, 0., 1.)}};
  };
  Vector result(to.size());
  Vector source(from.most_nodes());
  Index gathered = no_index;
  for (Index cell = 0; cell < to.forest().cell_count(); ++cell) {
    const Leaf& leaf = to.forest().leaf(cell);
    const CellPart& part = to_parts[leaf.root];
    Vector target;
    for (int c = 0; c < to.component_count(); ++c) {
      const std::vector<double>& xi = element_nodes(to.layout(cell).degrees[c][0]);
      const std::vector<double>& eta = element_nodes(to.layout(cell).degrees[c][1]);
      for (std::size_t k = 0; k < xi.size() * eta.size(); ++k) {
        const auto [there, at] = locate_in_from(
            part.root, part.at(to_root(leaf, {xi[k % xi.size()], eta[k / xi.size()]})));
        if (std::exchange(gathered, there) != there) from.gather(there, function, source.data());
        const Degrees degrees = from.layout(there).degrees[c];
        apply_tables(basis_values(degrees[0], std::array{at.x}),
                     basis_values(degrees[1], std::array{at.y}),
                     &source[from.layout(there).first_nodes[c]], &target.emplace_back());
      }
    }
    to.assign(cell, target.data(), result);
  }
  return result;
}

}  // namespace pudwr::detail
