// A form is a sum of integrals, each over a set of coarse cells, a set of coarse sides or a point.
// Forms can be added, differentiated in the Gateaux sense, and have functions substituted into
// them.
#pragma once

#include "fem/form/derivative.hpp"
#include "fem/hp/measure.hpp"

namespace pudwr::detail {

class Form {
 public:
  struct Term {
    Measure measure;
    SymbolicExpression integrand;
  };

  Form() = default;
  Form(const Measure& measure, const SymbolicExpression& integrand);
  /// The sum of many terms, in far less time than by adding one after another.
  explicit Form(std::vector<Term> terms);

  /// One non-zero term for each measure.
  const std::vector<Term>& terms() const { return terms_; }
  bool uses(Uses what) const;

  Form map(const std::function<SymbolicExpression(const SymbolicExpression&)>& change) const;
  /// The form with `function` substituted for the symbols of a role. For example, this turns
  /// A(u)(v) into A(u)(z).
  Form with(Role role, const FunctionOf& function) const;
  Form with(Role role, Role other) const { return with(role, function_in_role(other)); }
  /// The Gateaux derivative by the unknown. For example, this turns J(u) into J'(u)(w).
  Form derivative(const FunctionOf& direction) const;
  Form derivative(Role direction) const { return derivative(function_in_role(direction)); }

  friend Form operator+(Form a, const Form& b);
  friend Form operator*(double factor, const Form& a);
  friend Form operator-(const Form& a) { return -1 * a; }
  friend Form operator-(const Form& a, const Form& b) { return a + -b; }

 private:
  std::vector<Term> terms_;
};

}  // namespace pudwr::detail
