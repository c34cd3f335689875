// The statement of a problem: mesh, fields, equation, boundary data and goals.
#pragma once

#include <memory>
#include <string>

#include "pudwr/expression.hpp"
#include "pudwr/mesh.hpp"

namespace pudwr {

namespace detail {
struct Model;
}

struct FieldOptions {
  /// Two components instead of one.
  bool vector = false;
  /// As for the pressure of Taylor-Hood elements.
  bool one_degree_lower = false;
  /// Fixes the constant that the equation leaves open.
  bool mean_zero = false;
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

  /// The weak form: a sum of integrals that is linear in the test functions and zero for them all.
  void set_residual(const Expression& residual);
  /// Instead: a sum of integrals of the fields, whose derivative is the residual.
  void set_energy(const Expression& energy);

  /// Fixes a field, or one component such as u[1], on a part of the boundary. Where two parts meet,
  /// the later call holds.
  void add_dirichlet(const Expression& field, const std::string& tag, const Expression& value);
  /// Where Newton's method starts. It is seldom needed, but selects among several solutions.
  void set_initial(const Expression& field, const Expression& value);

  /// A number to compute: any smooth function of integrals, point values and reactions.
  void add_goal(const std::string& name, const Expression& goal);
  /// The goal's positive weight in the combined error, 1 by default.
  void set_weight(const std::string& goal, double weight);
  /// The goal's true value. It is only compared with; no result depends on it.
  void set_reference(const std::string& goal, double value);

  // For pudwr's own use.
  const detail::Model& model() const { return *model_; }

 private:
  detail::Model& edit();

  std::shared_ptr<detail::Model> model_;
};

}  // namespace pudwr
