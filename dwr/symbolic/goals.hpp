// A goal is an outer function of functionals: J(u) = Phi(m_1(u), ..., m_n(u)), where each m is an
// integral, a point value or a reaction. All goals of a problem share one list of them.
#pragma once

#include <map>

#include "dwr/combined_goal.hpp"
#include "fem/form/equation.hpp"
#include "fem/form/traversal.hpp"

namespace pudwr::detail {

using core::CombinedGoal;

class Goals {
 public:
  /// `form_of` returns the form of each functional that occurs in the goals.
  Goals(std::vector<Goal> goals, const std::function<Form(const SymbolicExpression&)>& form_of);

  const std::vector<Goal>& list() const { return goals_; }
  /// The functionals m_j, as forms.
  const std::vector<Form>& functionals() const { return forms_; }
  /// The functionals m_j, as they occur in the goals' formulas.
  const std::vector<SymbolicExpression>& stated_functionals() const { return stated_; }
  /// Replaces the form of m_j. A maximum has no form until its position is known, and then becomes
  /// a point value.
  void set_functional(std::size_t j, Form form) { forms_[j] = std::move(form); }
  /// Replaces the form of m_j by its linearisation at some solution, and keeps the exact form for
  /// exact_form().
  void set_tangent(std::size_t j, Form form) {
    exact_forms_.try_emplace(j, std::exchange(forms_[j], std::move(form)));
  }
  bool is_tangent(std::size_t j) const { return exact_forms_.contains(j); }
  const Form& exact_form(std::size_t j) const {
    return is_tangent(j) ? exact_forms_.at(j) : forms_[j];
  }

  /// The goals, from the values of the functionals. Throws ComputationError if one is not finite.
  Vector values(const Vector& m) const;
  double value(std::size_t goal, const Vector& m) const;
  /// The "slopes": the derivatives of sum_i factors[i] J_i with respect to the functionals m_j.
  Vector slopes(const Vector& factors, const Vector& m) const;
  /// The factors that select a single goal: 1 for that goal, and 0 for the others.
  Vector only(std::size_t goal) const;
  /// The linearised goal, sum_j slopes[j] m_j. This form has the same derivative as the combined
  /// goal at the solution where the slopes were computed.
  Form tangent(const Vector& slopes) const;
  /// Whether some functional is a point value.
  bool look_at_points() const;

 private:
  LeafValues leaf_values(const Vector& m) const;
  /// Throws ComputationError for a formula of functionals whose value is not finite, and names
  /// those functionals' values.
  [[noreturn]] void refuse_outer(const SymbolicExpression& formula, const Vector& m,
                                 const std::string& what) const;

  std::vector<Goal> goals_;
  std::vector<SymbolicExpression> stated_;
  std::vector<Form> forms_;
  std::map<std::size_t, Form> exact_forms_;
  ExpressionMap<std::size_t> index_of_;
  /// For each goal: its derivatives with respect to the functionals m_j, as pairs of j and a
  /// formula.
  std::vector<std::vector<std::pair<std::size_t, SymbolicExpression>>> derivatives_;
};

Vector weights_of(const std::vector<Goal>& goals);

/// Builds the forms of a user's goals. Reaction number i is tested with component i of
/// Role::lifting. A maximum gets no form yet.
Goals stated_goals(std::vector<Goal> goals, const Equation& equation, const CoarseMesh& mesh);
/// Makes the goals integrate their non-smooth data exactly. Reactions (boundary fluxes) are left
/// unchanged, since their quadrature must match the residual's.
void fit_data(Goals& goals);

}  // namespace pudwr::detail
