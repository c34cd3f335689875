#include "dwr/bounds/equilibration.hpp"

#include <map>
#include <set>

#include "fem/form/structure.hpp"

namespace pudwr::detail {
namespace {

/// The Poincare and trace constants of the unit square. They bound the norm of v minus its mean, in
/// the square and on one side, by the norm of grad v.
constexpr double poincare_constant = std::numbers::inv_pi;
constexpr double trace_constant = 0.5653;  // 1/sqrt(pi tanh(pi)), rounded up
/// A safety factor on the distortion of a curved cell, whose maximum is only found by sampling.
constexpr double margin_for_curves = 2;
/// The stream function is solved for twice. Its matrix is assembled with the ordinary quadrature,
/// which is inexact on distorted cells, so the second solve corrects the first.
constexpr int stream_passes = 2;
/// The limit on the divergence-free fluxes around holes, and on those between holes. Omitting some
/// leaves the bounds valid, but wider.
constexpr std::size_t most_free_flows = 8;

/// One-dimensional Legendre polynomials of degree below p, and shape functions of degree p,
/// tabulated at n Gauss points.
struct RuleTables {
  DenseMatrix legendre;   // orthonormal on [0, 1]
  DenseMatrix integrals;  // the integrals of the Legendre polynomials from 0
  DenseMatrix moments;    // from values to Legendre coefficients
  DenseMatrix values;     // the basis functions of degree p
  DenseMatrix slopes;

  RuleTables(int p, int n)
      : legendre(n, p),
        integrals(n, p),
        moments(p, n),
        values(basis_values(p, gauss_rule(n).points)),
        slopes(basis_derivatives(p, gauss_rule(n).points)) {
    for (int q = 0; q < n; ++q) {
      const double t = gauss_rule(n).points[q];
      Vector plain{1, 2 * t - 1};
      for (int i = 1; i < p; ++i) {
        plain.push_back(((2 * i + 1) * (2 * t - 1) * plain[i] - i * plain[i - 1]) / (i + 1));
      }
      for (int i = 0; i < p; ++i) {
        legendre(q, i) = std::sqrt(2 * i + 1) * plain[i];
        integrals(q, i) = i == 0 ? t : (plain[i + 1] - plain[i - 1]) / (2 * std::sqrt(2 * i + 1));
        moments(i, q) = gauss_rule(n).weights[q] * legendre(q, i);
      }
    }
  }
};

const RuleTables& rule_tables(int p, int n) {
  thread_local std::map<std::pair<int, int>, RuleTables> known;
  return known.try_emplace({p, n}, p, n).first->second;
}

Vector on_grid(const DenseMatrix& along_x, const DenseMatrix& along_y, const Vector& in) {
  Vector out(along_x.rows * along_y.rows);
  apply_tables(along_x, along_y, in.data(), out.data());
  return out;
}

Vector times_table(const DenseMatrix& table, const Vector& in) {
  Vector out;
  for (int i = 0; i < table.rows; ++i) {
    out.push_back(
        dot_product(ConstView(table.entries).subspan(i * table.columns, table.columns), in));
  }
  return out;
}

/// Bounds the ratio of a function's squared H1 seminorm on the unit square to that on the cell. For
/// a bilinear map the pointwise bound is convex, and so is largest at a corner.
double distortion_of(const Forest& forest, Index cell, const CellMetric& metric) {
  const auto at = [](const MappedPoint& m) {
    return (scalar_product(m.d_xi, m.d_xi) + scalar_product(m.d_eta, m.d_eta)) /
           cross(m.d_xi, m.d_eta);
  };
  const Leaf& leaf = forest.leaf(cell);
  double largest = 0;
  for (int corner = 0; corner < 4; ++corner) {
    largest = std::max(largest, at(forest.map(leaf, corner_point(corner))));
  }
  if (!forest.coarse().cells[leaf.root].map.is_curved()) return largest;
  for (const MappedPoint& point : metric.map) largest = std::max(largest, at(point));
  return margin_for_curves * largest;
}

Measure sides_with_given_flux(const Equation& equation, const CoarseMesh& mesh) {
  Measure given{Measure::Kind::sides};
  std::ranges::set_difference(mesh.tags[0].members, equation.fixed_members(0),
                              std::back_inserter(given.members));
  return given;
}

std::vector<Measure> connected_parts(const std::vector<Index>& sides, const CoarseMesh& mesh) {
  std::map<Index, std::vector<Index>> sides_at;
  for (const Index side : sides) {
    for (const Index node : mesh.nodes_of_side(side)) sides_at[node].push_back(side);
  }
  std::vector<Measure> parts;
  while (!sides_at.empty()) {
    std::set<Index> part;
    for (std::vector<Index> waiting{sides_at.begin()->first}; !waiting.empty();) {
      const auto found = sides_at.extract(waiting.back());
      waiting.pop_back();
      for (const Index side : found ? found.mapped() : std::vector<Index>()) {
        part.insert(side);
        std::ranges::copy(mesh.nodes_of_side(side), std::back_inserter(waiting));
      }
    }
    parts.push_back({Measure::Kind::sides, {part.begin(), part.end()}});
  }
  return parts;
}

double product_of(const std::vector<CellDefect>& a, const std::vector<CellDefect>& b) {
  double sum = 0;
  for (std::size_t cell = 0; cell < a.size(); ++cell) {
    sum += dot_product(a[cell].seen, b[cell].seen);
  }
  return sum;
}

/// The stream function vanishes on the sides where the flux is prescribed. If there are none, it is
/// set to zero at one vertex, which fixes its additive constant.
ComponentSpace stream_component(const Equation& equation, const CoarseMesh& mesh, int degree) {
  const Measure given = sides_with_given_flux(equation, mesh);
  return {.degree = degree,
          .fixed = {given.members.empty() ? Measure{Measure::Kind::corners, {0}} : given}};
}

Form stream_form(const Equation& equation, const CoarseMesh& mesh) {
  std::vector<SymbolicExpression> conductivities(mesh.cells.size());
  for (const auto& [measure, integrand] : equation.residual.terms()) {
    for (const Coupling& coupling : couplings_of(integrand)) {
      for (Index root = 0;
           root < std::ssize(mesh.cells) && coupling.test.derivative == Derivative::x; ++root) {
        if (measure.members.empty() || std::ranges::binary_search(measure.members, root)) {
          conductivities[root] = conductivities[root] + coupling.coefficient;
        }
      }
    }
  }
  std::vector<Form::Term> parts;
  for (Index root = 0; root < std::ssize(mesh.cells); ++root) {
    const auto part = std::ranges::find(parts, conductivities[root], &Form::Term::integrand);
    (part != parts.end() ? *part : parts.emplace_back(Form::Term{{}, conductivities[root]}))
        .measure.members.push_back(root);
  }
  const auto product = [](Derivative d) {
    return symbol(Role::unknown, 0, d) * symbol(Role::test, 0, d);
  };
  Form form;
  for (const auto& [cells, k] : parts) {
    form = form + Form(parts.size() == 1 ? Measure{} : cells,
                       (product(Derivative::x) + product(Derivative::y)) / k);
  }
  return form;
}

}  // namespace

Equilibration::Equilibration(DiscreteProblem& problem, const Space& space,
                             const std::vector<CellMetric>& metrics)
    : metrics_(metrics),
      balance_(space.forest(), metrics),
      streams_(space.shared_forest(), {stream_component(problem.equation(), space.forest().coarse(),
                                                        space.components()[0].degree)}),
      zeros_(streams_.size()),
      jacobian_(problem.integrator(), stream_form(problem.equation(), space.forest().coarse()),
                streams_, true, Solver::automatic) {
  jacobian_.assemble({{Role::unknown, &streams_, zeros_}});
  find_free_flows(problem.equation());
}

void Equilibration::find_free_flows(const Equation& equation) {
  const CoarseMesh& mesh = streams_.forest().coarse();
  SampledResidual nothing;
  for (const CellMetric& metric : metrics_) {
    const Vector zeros(metric.n * metric.n);
    CellResidual& cell = nothing.emplace_back(CellResidual{{zeros, zeros}, zeros, {}});
    for (int side = 0; side < 4; ++side) cell.load[side].resize(metric.lengths[side].size());
  }
  const std::vector<Measure> walls =
      connected_parts(sides_with_given_flux(equation, mesh).members, mesh);
  for (std::size_t i = 1; i < walls.size() && i <= most_free_flows; ++i) {
    Vector stream(streams_.size());
    streams_.for_each_slot(
        walls[i], 0, [&](Index cell, int slot) { stream[streams_.cell_unknowns(cell)[slot]] = 1; });
    SampledResidual curl = nothing;
    subtract_curl(stream, curl);
    add_free_flow(defects_with(std::vector<BalancedCell>(metrics_.size()), std::move(curl)));
  }
  const std::vector<Index> fixed = equation.fixed_members(0);
  std::vector<Measure> rims = connected_parts(mesh.tags[0].members, mesh);
  std::erase_if(rims, [&](const Measure& rim) {
    return std::ranges::find_first_of(rim.members, fixed) == rim.members.end();
  });
  for (std::size_t i = 1; i < rims.size() && i <= most_free_flows; ++i) {
    add_free_flow(defects_with(balance_(nothing, pieces_of(rims[i], streams_.forest())), nothing));
  }
}

void Equilibration::add_free_flow(std::vector<CellDefect> flow) {
  const double before = product_of(flow, flow);
  remove_free_flows(flow);
  const double square = product_of(flow, flow);
  if (!(square > 1e-10 * before)) return;  // the flux depends linearly on the earlier ones
  for (CellDefect& cell : flow) {
    for (double& entry : cell.seen) entry /= std::sqrt(square);
  }
  free_flows_.push_back(std::move(flow));
}

void Equilibration::remove_free_flows(std::vector<CellDefect>& defects) const {
  for (const std::vector<CellDefect>& flow : free_flows_) {
    const double share = product_of(flow, defects);
    for (std::size_t cell = 0; cell < flow.size(); ++cell) {
      add_scaled(defects[cell].seen, -share, flow[cell].seen);
    }
  }
}

// Subtracts from the residual's flux a polynomial flux that has the outflows of `balance` and
// balances the polynomial part of the source. Returns the data oscillation.
double Equilibration::subtract_polynomials(Index cell, const BalancedCell& balance,
                                           CellResidual& residual) const {
  const CellMetric& metric = metrics_[cell];
  const int n = metric.n;
  const int p = streams_.layout(cell).degrees[0][0];
  const RuleTables& tables = rule_tables(p, n);
  const QuadratureRule& rule = gauss_rule(n);
  // Project the source onto Legendre polynomials. `divergence` holds the coefficients that are
  // still to be balanced.
  Vector divergence = on_grid(tables.moments, tables.moments, residual.source);
  add_scaled(residual.source, -1, on_grid(tables.legendre, tables.legendre, divergence));
  double squares = 0;
  for (int q = 0; q < n * n; ++q) {
    squares += metric.weight(q) * residual.source[q] * residual.source[q];
  }
  double oscillation = poincare_constant * std::sqrt(squares);
  for (int side = 0; side < 4; ++side) {
    Vector outflow(p);
    if (metric.has_given_flux[side]) {
      add_scaled(outflow, -1, times_table(tables.moments, residual.load[side]));
      add_scaled(residual.load[side], 1, times_table(tables.legendre, outflow));
      squares = 0;
      for (int q = 0; q < n; ++q) squares += rule.weights[q] * std::pow(residual.load[side][q], 2);
      oscillation += trace_constant * std::sqrt(squares);
    }
    outflow[0] = balance.outflows[side];
    for (int i = 0; i < p; ++i) divergence[side < 2 ? p * i : i] -= outflow[i];
    const Vector along = times_table(tables.legendre, outflow);
    for (int q = 0; q < n * n; ++q) {
      const double across = rule.points[side < 2 ? q % n : q / n];
      residual.flux[side / 2][q] -=
          (side % 2 == 1 ? across : across - 1) * along[side < 2 ? q / n : q % n];
    }
  }
  // The edge fluxes already balance the mean of the source. Its higher moments are balanced by
  // antiderivatives that vanish on the cell's sides.
  Vector by_eta(divergence.size());
  for (int j = 0; j < p; ++j) std::swap(by_eta[p * j], divergence[p * j]);
  by_eta[0] = 0;
  add_scaled(residual.flux[0], -1, on_grid(tables.integrals, tables.legendre, divergence));
  add_scaled(residual.flux[1], -1, on_grid(tables.legendre, tables.integrals, by_eta));
  return oscillation * std::sqrt(distortion_of(streams_.forest(), cell, metric) / metric.k);
}

void Equilibration::subtract_best_curl(SampledResidual& residual) {
  Vector load(streams_.size());
  for (Index cell = 0; cell < std::ssize(metrics_); ++cell) {
    const CellMetric& metric = metrics_[cell];
    const RuleTables& tables = rule_tables(streams_.layout(cell).degrees[0][0], metric.n);
    std::array<Vector, 2> weighted = residual[cell].flux;
    for (int q = 0; q < metric.n * metric.n; ++q) {
      const Point flux =
          metric.weight(q) / metric.k * metric.pushed_forward(q, {weighted[0][q], weighted[1][q]});
      weighted[0][q] = scalar_product(flux, metric.map[q].d_xi);
      weighted[1][q] = scalar_product(flux, metric.map[q].d_eta);
    }
    Vector local = on_grid(tables.values.transposed(), tables.slopes.transposed(), weighted[0]);
    add_scaled(local, -1,
               on_grid(tables.slopes.transposed(), tables.values.transposed(), weighted[1]));
    streams_.scatter(cell, local.data(), load);
  }
  load.resize(streams_.free_count());
  Vector stream = load.empty() ? load : jacobian_.solve(load, false, 1e-8);
  stream.resize(streams_.size());
  subtract_curl(stream, residual);
}

void Equilibration::subtract_curl(const Vector& stream, SampledResidual& residual) const {
  for (Index cell = 0; cell < std::ssize(metrics_); ++cell) {
    const RuleTables& tables = rule_tables(streams_.layout(cell).degrees[0][0], metrics_[cell].n);
    Vector local(streams_.layout(cell).size());
    streams_.gather(cell, stream, local.data());
    add_scaled(residual[cell].flux[0], -1, on_grid(tables.values, tables.slopes, local));
    add_scaled(residual[cell].flux[1], 1, on_grid(tables.slopes, tables.values, local));
  }
}

std::vector<CellDefect> Equilibration::defects_of(SampledResidual residual) {
  const std::vector<BalancedCell> balances = balance_(residual);
  std::vector<CellDefect> defects = defects_with(balances, std::move(residual));
  remove_free_flows(defects);
  return defects;
}

std::vector<CellDefect> Equilibration::defects_with(const std::vector<BalancedCell>& balances,
                                                    SampledResidual residual) {
  std::vector<CellDefect> defects(metrics_.size());
  for (Index cell = 0; cell < std::ssize(metrics_); ++cell) {
    defects[cell].oscillation = subtract_polynomials(cell, balances[cell], residual[cell]);
  }
  for (int pass = 0; pass < stream_passes; ++pass) subtract_best_curl(residual);
  for (Index cell = 0; cell < std::ssize(metrics_); ++cell) {
    const CellMetric& metric = metrics_[cell];
    Vector& seen = defects[cell].seen;
    for (int q = 0; q < metric.n * metric.n; ++q) {
      const Point gap =
          std::sqrt(metric.weight(q) * metric.area(q) / metric.k) *
          metric.pushed_forward(q, {residual[cell].flux[0][q], residual[cell].flux[1][q]});
      seen.insert(seen.end(), {gap.x, gap.y});
    }
    const auto add_kept = [&](double kept, double capacity) {
      seen.push_back(capacity > 0 ? kept / std::sqrt(capacity) : 0);
    };
    add_kept(balances[cell].kept, capacity_of(metric));
    for (int side = 0; side < 4; ++side) {
      add_kept(balances[cell].kept_on_side[side], capacity_of(metric, side));
    }
  }
  return defects;
}

}  // namespace pudwr::detail
