// The statement of a problem: mesh, fields, equation, boundary data and goals.
#pragma once

#include <complex>
#include <memory>
#include <string>
#include <vector>

#include "pudwr/expression.hpp"
#include "pudwr/mesh.hpp"

namespace pudwr {

namespace detail {
struct Statement;
}

struct FieldOptions {
  /// Two components instead of one.
  bool vector = false;
  /// As for the pressure of Taylor-Hood elements.
  bool one_degree_lower = false;
  /// Fixes the constant that the equation leaves open.
  bool mean_zero = false;
  /// The tag of the region outside which the field is zero; by default the whole domain.
  std::string region{};
  /// A complex field is stored as the fields "real(NAME)" and "imag(NAME)", with the outputs
  /// "abs(NAME)" and "angle(NAME)". Its test function is real, which suffices, since the real and
  /// imaginary parts of the residual must both vanish.
  bool is_complex = false;
};

/// A field and its test function. It will always have just these members, for `auto [u, v] = ...`.
struct Field {
  Expression unknown;
  Expression test;
};

/// Each member checks what it is given, and throws InputError. Copies are independent.
class Problem {
 public:
  explicit Problem(const Mesh& mesh);

  Field add_field(const std::string& name, const FieldOptions& options = {});

  /// One unknown number. It and its test function may stand inside or outside integrals.
  Field add_number(const std::string& name);
  Field add_complex_number(const std::string& name);

  /// The k-th smallest eigenvalue, from 1 and counting repeats, of a symmetric or Hermitian
  /// residual a(u, v) - lambda m(u, v). The mode has m(u, u) = 1, and its largest value is
  /// positive.
  Expression add_eigenvalue(const std::string& name, int k);
  /// All of these from `first` to `last`, in one run. Each goal G is then reported once for each
  /// mode, as G_first to G_last, and set_reference takes those names.
  Expression add_eigenvalues(const std::string& name, int first, int last);
  /// The eigenvalue nearest to a number, for any a and m. It is complex if the fields are, so add
  /// them first. The mode has an L2 norm of 1.
  Expression add_eigenvalue_near(const std::string& name, std::complex<double> target);

  /// The weak form: a sum of integrals that is linear in the test functions and zero for them all.
  void set_residual(const Expression& residual);
  /// The alternative to set_residual: a sum of integrals whose derivative is the residual.
  void set_energy(const Expression& energy);

  /// An inequality a >= b or a <= b that holds in the whole domain, or on these regions, parts of
  /// the boundary or interfaces. Returns its multiplier, which is not negative, for goals, outputs
  /// and the residual. For a >= b the residual gains -integral(multiplier * d(a - b)), with d the
  /// derivative along the test functions. The multiplier is also an output of this name.
  Expression add_constraint(const std::string& name, const Expression& inequality,
                            const std::vector<std::string>& tags = {});

  /// Makes the problem time-dependent. Its residual then holds dt of some field.
  void set_time(double start, double end);

  /// Fixes a field, or one component such as u[1], on any tag. Where two parts meet, the later call
  /// holds. The field may also be dot(u, normal), for a slip wall; the value may be a number field.
  /// A call that overrides all of an earlier one is refused.
  void add_dirichlet(const Expression& field, const std::string& tag, const Expression& value);
  /// Where Newton's method starts. It is seldom needed, but selects among several solutions.
  /// With time, the value at the start, 0 by default; also of dt(u), if there is a dt(dt(u)).
  void set_initial(const Expression& field, const Expression& value);

  /// A number to compute: any smooth function of integrals, point values and reactions.
  void add_goal(const std::string& name, const Expression& goal);
  /// The goal's positive weight in the combined error, 1 by default.
  void set_weight(const std::string& goal, double weight);
  /// The goal's true value. It is used only for comparison; no result depends on it.
  void set_reference(const std::string& goal, double value);
  std::vector<std::string> goal_names() const;

  /// A derived field, such as a stress, for the VTU file and the report.
  void add_output(const std::string& name, const Expression& value);
  /// Values along a segment, for drawing::profiles_of. If they use the time, call set_time first.
  void add_profile(const std::string& name, const Expression& value, Point from, Point to);
  /// The same along a part of the boundary, where the value may use the normal, or an interface.
  void add_profile(const std::string& name, const Expression& value, const std::string& tag);
  std::vector<std::string> profile_names() const;

  // For pudwr's own use.
  const detail::Statement& model() const { return *model_; }

 private:
  detail::Statement& edit();

  std::shared_ptr<detail::Statement> model_;
};

}  // namespace pudwr
