// MFEM's residual, sparse Jacobian and estimator, with an integrator written like MFEM's own.
// Usage: mfem_kernels EQUATION DEGREE CELLS_PER_SIDE SKEW
// compare_kernels.py says what is computed and printed.
#include <algorithm>
#include <array>
#include <cstdio>
#include <ctime>
#include <mfem.hpp>
#include <mfem/linalg/dual.hpp>
#include <numeric>
#include <string>

using namespace mfem;
using Dual = internal::dual<double, double>;

/// The value and the two derivatives of each component. An equation maps those of u to the factors
/// of those of v.
template <class Real, int Components>
using Jets = std::array<Real, 3 * Components>;

struct PLaplacian {
  static constexpr int components = 1;
  template <class Real>
  static Jets<Real, 1> factors(const Jets<Real, 1>& u, double x, double y) {
    const Real viscosity = 1e-20 + u[1] * u[1] + u[2] * u[2];
    return {Real{-x * y}, viscosity * u[1], viscosity * u[2]};
  }
};

struct Elasticity {
  static constexpr int components = 2;
  template <class Real>
  static Jets<Real, 2> factors(const Jets<Real, 2>& u, double x, double y) {
    const Real swelling = 2.5 * (u[1] + u[5]), shear = 1.5 * (u[2] + u[4]);
    return {Real{-x * y}, 3. * u[1] + swelling, shear, Real{-x - y}, shear, 3. * u[5] + swelling};
  }
};

struct NavierStokes {
  static constexpr int components = 3;
  template <class Real>
  static Jets<Real, 3> factors(const Jets<Real, 3>& u, double x, double y) {
    // clang-format off
    return {u[0] * u[1] + u[3] * u[2] - x * y,   0.01 * u[1] - u[6], 0.01 * u[2],
            u[0] * u[4] + u[3] * u[5] - (x + y), 0.01 * u[4],        0.01 * u[5] - u[6],
            -(u[1] + u[5]),                      -0.001 * u[7],      -0.001 * u[8]};
    // clang-format on
  }
};

const IntegrationRule& rule_for(int degree) {
  return IntRules.Get(Geometry::SQUARE, 2 * (std::max(degree, 2) + 2) - 1);
}

/// An element's basis at one point: the values in column 0, the gradients in columns 1 and 2.
struct Basis {
  void set(const FiniteElement& element, ElementTransformation& map) {
    const int nodes = element.GetDof();
    table.SetSize(nodes, 3);
    Vector values(table.Data(), nodes);
    DenseMatrix gradients(table.Data() + nodes, nodes, 2);
    reference.SetSize(nodes, 2);
    element.CalcShape(map.GetIntPoint(), values);
    element.CalcDShape(map.GetIntPoint(), reference);
    Mult(reference, map.InverseJacobian(), gradients);
  }
  template <int Components>
  Jets<double, Components> jets(const Vector& local) const {
    Jets<double, Components> u;
    for (int c = 0; c < Components; ++c) table.MultTranspose(&local[c * table.Height()], &u[3 * c]);
    return u;
  }

  DenseMatrix table, reference;
};

/// Calls visit(x, y, weight) with the map set to each point of the rule.
void for_each_point(ElementTransformation& map, const IntegrationRule& rule, const auto& visit) {
  double place[2];
  Vector position(place, 2);
  for (int q = 0; q < rule.GetNPoints(); ++q) {
    map.SetIntPoint(&rule[q]);
    map.Transform(rule[q], position);
    visit(place[0], place[1], rule[q].weight * map.Weight());
  }
}

/// The derivative of the equation's factors at u in the direction w.
template <class Equation, class Jet>
Jet tangent(const Jet& u, const Jet& w, double x, double y) {
  Jets<Dual, Equation::components> seeded;
  for (std::size_t i = 0; i < u.size(); ++i) seeded[i] = {u[i], w[i]};
  Jet slopes;
  std::ranges::transform(Equation::factors(seeded, x, y), slopes.begin(), &Dual::gradient);
  return slopes;
}

template <class Equation>
struct Weak : NonlinearFormIntegrator {
  static constexpr int n = Equation::components;

  void AssembleElementVector(const FiniteElement& element, ElementTransformation& map,
                             const Vector& local, Vector& result) override {
    result.SetSize(local.Size());
    result = 0.;
    for_each_point(map, *IntRule, [&](double x, double y, double weight) {
      basis.set(element, map);
      const auto factors = Equation::factors(basis.jets<n>(local), x, y);
      for (int k = 0; k < 3 * n; ++k) {
        double* sums = &result[k / 3 * element.GetDof()];
        const double* shapes = basis.table.GetColumn(k % 3);
        for (int i = 0; i < element.GetDof(); ++i) sums[i] += weight * factors[k] * shapes[i];
      }
    });
  }

  void AssembleElementGrad(const FiniteElement& element, ElementTransformation& map,
                           const Vector& local, DenseMatrix& result) override {
    const int nodes = element.GetDof();
    result.SetSize(local.Size());
    result = 0.;
    for_each_point(map, *IntRule, [&](double x, double y, double weight) {
      basis.set(element, map);
      const auto u = basis.jets<n>(local);
      const auto unit = [](int k) {
        Jets<double, n> w{};
        w[k] = 1;
        return w;
      };
      column.SetSize(local.Size());
      for (int trial = 0; trial < 3 * n; ++trial) {
        const auto factors = tangent<Equation>(u, unit(trial), x, y);
        if (factors == Jets<double, n>{}) continue;
        for (int c = 0; c < n; ++c) basis.table.Mult(&factors[3 * c], &column[c * nodes]);
        for (int j = 0; j < nodes; ++j) {
          Vector target(result.GetColumn(trial / 3 * nodes + j), local.Size());
          target.Add(weight * basis.table(j, trial % 3), column);
        }
      }
    });
  }

  Basis basis;
  Vector column;
};

template <int Components>
struct Samples {
  Samples(Mesh& mesh, int degree, double phase_of_u, double phase_of_z)
      : element(degree, 2), space(&mesh, &element, Components), u(&space), z(&space) {
    for (const auto& [function, phase] : {std::pair{&u, phase_of_u}, {&z, phase_of_z}}) {
      VectorFunctionCoefficient wave(Components, [phase = phase](const Vector& x, Vector& values) {
        for (int c = 0; c < Components; ++c) values[c] = sin(3 * x[0] + phase + c) * cos(2 * x[1]);
      });
      function->ProjectCoefficient(wave);
    }
  }
  void gather(int cell) {
    u.GetElementDofValues(cell, local_u);
    z.GetElementDofValues(cell, local_z);
  }
  std::array<Jets<double, Components>, 2> at(ElementTransformation& map) {
    basis.set(*space.GetFE(map.ElementNo), map);
    return {basis.jets<Components>(local_u), basis.jets<Components>(local_z)};
  }

  H1_FECollection element;
  FiniteElementSpace space;
  GridFunction u, z;
  Vector local_u, local_z;
  Basis basis;
};

/// Returns eta_primal, eta_adjoint, eta_k and the sum of the indicators.
template <class Equation, int n = Equation::components>
std::array<double, 4> estimate(Samples<n>& base, Samples<n>& enriched, FiniteElementSpace& hats) {
  using Jet = Jets<double, n>;
  const auto dot = [](const Jet& a, const Jet& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.);
  };
  std::array<double, 4> sums{};
  Vector by_vertex(hats.GetVSize());
  by_vertex = 0.;
  Basis hat;
  Array<int> corners;
  for (int cell = 0; cell < hats.GetNE(); ++cell) {
    ElementTransformation& map = *hats.GetElementTransformation(cell);
    hats.GetElementDofs(cell, corners);
    base.gather(cell);
    enriched.gather(cell);
    double remainder = 0;
    for_each_point(map, rule_for(enriched.element.GetOrder()), [&](double x, double y, double dx) {
      const auto [u, z] = base.at(map);
      const auto [u2, z2] = enriched.at(map);
      Jet e, e_star;
      for (int k = 0; k < 3 * n; ++k) e[k] = u2[k] - u[k], e_star[k] = z2[k] - z[k];
      const Jet f = Equation::factors(u, x, y), f2 = Equation::factors(u2, x, y);
      // The factors of the value and the two derivatives of a hat function.
      std::array<double, 3> primal{-dot(f, e_star)};
      std::array<double, 3> adjoint{e[0] - dot(tangent<Equation>(u, e, x, y), z)};
      for (int d = 1; d < 3; ++d) {
        Jet w{};
        for (int c = 0; c < n; ++c)
          primal[d] -= f[3 * c + d] * e_star[3 * c], w[3 * c + d] = e[3 * c];
        adjoint[d] = -dot(tangent<Equation>(u, w, x, y), z);
      }
      hat.set(*hats.GetFE(cell), map);
      for (int k = 0; k < 12; ++k) {
        by_vertex[corners[k / 3]] +=
            dx / 2 * (primal[k % 3] + adjoint[k % 3]) * hat.table(k / 3, k % 3);
      }
      sums[0] += dx * primal[0], sums[1] += dx * adjoint[0], sums[2] -= dx * dot(f, z);
      const double slopes =
          dot(f2, e_star) - primal[0] + e[0] - adjoint[0] + dot(tangent<Equation>(u2, e, x, y), z2);
      remainder += dx * (dot(f, z) - dot(f2, z2) + slopes / 2);
    });
    sums[3] += std::abs(remainder);
  }
  sums[3] += by_vertex.Norml1();
  return sums;
}

/// The faster of two runs, in microseconds for a cell.
double fastest(const Mesh& mesh, const auto& work) {
  double best = HUGE_VAL;
  for (int i = 0; i < 2; ++i) {
    const std::clock_t start = std::clock();
    work();
    best = std::min(best, 1e6 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
  return best / mesh.GetNE();
}

template <class Equation>
void time_kernels(Mesh& mesh, int degree) {
  Samples<Equation::components> base(mesh, degree, 0, 1), enriched(mesh, degree + 1, 0.25, 1.5);
  NonlinearForm form(&base.space);
  auto* integrator = new Weak<Equation>;  // the form owns it
  integrator->SetIntRule(&rule_for(degree));
  form.AddDomainIntegrator(integrator);
  Vector residual(base.u.Size());
  double time = fastest(mesh, [&] { form.Mult(base.u, residual); });
  std::printf("residual %g %.15g\n", time, residual.Norml2());
  auto& matrix = dynamic_cast<SparseMatrix&>(form.GetGradient(base.u));  // finds the pattern
  time = fastest(mesh, [&] { form.GetGradient(base.u); });
  std::printf("jacobian %g %.15g\n", time,
              Vector(matrix.GetData(), matrix.NumNonZeroElems()).Norml2());
  H1_FECollection hat(1, 2);
  FiniteElementSpace hats(&mesh, &hat);
  std::array<double, 4> sums;
  time = fastest(mesh, [&] { sums = estimate<Equation>(base, enriched, hats); });
  std::printf("estimator %g %.15g %.15g %.15g %.15g\n", time, sums[0], sums[1], sums[2], sums[3]);
}

int main(int argc, char** argv) {
  MFEM_VERIFY(argc == 5, "usage: mfem_kernels EQUATION DEGREE CELLS_PER_SIDE SKEW");
  const std::string equation = argv[1];
  const int degree = std::stoi(argv[2]), side = std::stoi(argv[3]);
  Mesh mesh = Mesh::MakeCartesian2D(side, side, Element::QUADRILATERAL);
  for (int i = 0; i < mesh.GetNV(); ++i) {
    double* x = mesh.GetVertex(i);
    const double shift = std::stod(argv[4]) * x[0] * x[1];
    x[0] += shift, x[1] += shift;
  }
  if (equation == "p_laplacian") return time_kernels<PLaplacian>(mesh, degree), 0;
  if (equation == "elasticity") return time_kernels<Elasticity>(mesh, degree), 0;
  MFEM_VERIFY(equation == "navier_stokes", "unknown equation " << equation);
  time_kernels<NavierStokes>(mesh, degree);
}
