// A goal is an outer function of functionals: J(u) = Phi(m_1(u), ..., m_n(u)), where each m is an
// integral, a point value or a reaction. All goals of a problem share one list of them.
#pragma once

#include "dwr/combined_goal.hpp"
#include "fem/form/equation.hpp"

namespace pudwr::detail {

using core::CombinedGoal;

class Goals {
 public:
  /// `form_of` gives the form of each functional in them.
  Goals(std::vector<Goal> goals, const std::function<Form(const Scalar&)>& form_of);

  const std::vector<Goal>& list() const { return goals_; }
  /// The m_j.
  const std::vector<Form>& functionals() const { return forms_; }
  /// As the goals' formulas hold them.
  const std::vector<Scalar>& stated_functionals() const { return stated_; }
  /// A maximum has no form until it is known where it lies; it is then a point value.
  void set_functional(std::size_t j, Form form) { forms_[j] = std::move(form); }

  /// The goals, from the values of the functionals. Throws ComputationError if one is not finite.
  Vector values(const Vector& m) const;
  double value(std::size_t goal, const Vector& m) const;
  /// The derivatives of the sum of factor_i J_i by the functionals.
  Vector slopes(const Vector& factors, const Vector& m) const;
  /// The factors that pick one goal.
  Vector only(std::size_t goal) const;
  /// The sum of slope_j m_j, whose derivative is that of the goals' sum where the slopes were
  /// taken.
  Form tangent(const Vector& slopes) const;

 private:
  double evaluate_outer(const Scalar& formula, const Vector& m, const std::string& what) const;

  std::vector<Goal> goals_;
  std::vector<Scalar> stated_;
  std::vector<Form> forms_;
  ScalarMap<std::size_t> index_of_;
  std::vector<std::vector<std::pair<std::size_t, Scalar>>> derivatives_;  // of each goal, by m_j
};

Vector weights_of(const std::vector<Goal>& goals);

/// The form of reaction number i holds component i of Role::lifting. A maximum has none yet.
Goals stated_goals(std::vector<Goal> goals, const Equation& equation, const CoarseMesh& mesh);
/// Has rough data in them integrated exactly. A reaction stays as its residual is.
void fit_data(Goals& goals);

}  // namespace pudwr::detail
