// The language of equations and goals. An Expression records a formula; pudwr differentiates it
// symbolically and evaluates it wherever it is needed.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace pudwr {

namespace detail {
struct Tensor;
struct LookupTable;
}  // namespace detail

/// A scalar, a vector of two entries or a 2 x 2 matrix. It is immutable and cheap to copy.
/// Operations on shapes that do not fit throw InputError.
class Expression {
 public:
  /// A number converts to a constant scalar.
  Expression(double value = 0);

  /// 0 for a scalar, 1 for a vector, 2 for a matrix.
  int rank() const;
  /// Entry 0 or 1 of a vector, or that row of a matrix.
  Expression operator[](int index) const;

  // For pudwr's own use.
  explicit Expression(detail::Tensor tensor);
  const detail::Tensor& tensor() const { return *tensor_; }

 private:
  std::shared_ptr<const detail::Tensor> tensor_;
};

/// The coordinate x (direction 0) or y (direction 1).
Expression coordinate(int direction);
/// The outward unit normal, for integrals over the boundary and Dirichlet data.
Expression outward_normal();

/// The square root of the cell's area, for stabilising terms.
Expression cell_size();

/// 1 in the cells with that tag, and 0 elsewhere. On an edge it has its cell's value.
Expression region(const std::string& tag);

/// On an interface: the expression from that region's side, with the normal pointing out of the
/// region.
Expression side(const Expression& a, const std::string& region);

/// A named number by which a sensitivity can be taken.
Expression parameter(const std::string& name, double value);
/// A vector from two scalars, or a matrix from its two rows.
Expression stack(const Expression& first, const Expression& second);
/// A scalar given by a C++ function of x and y. It is called from several threads at once, and
/// cannot be differentiated.
Expression coefficient(std::function<double(double, double)> function);

Expression operator-(const Expression& a);
Expression operator+(const Expression& a, const Expression& b);
Expression operator-(const Expression& a, const Expression& b);
/// One factor must be a scalar; see dot, inner and outer for the other products.
Expression operator*(const Expression& a, const Expression& b);
Expression operator/(const Expression& a, const Expression& b);

/// Conditions are scalars: 1 where they hold, 0 elsewhere.
Expression operator<(const Expression& a, const Expression& b);
Expression operator<=(const Expression& a, const Expression& b);
Expression operator>(const Expression& a, const Expression& b);
Expression operator>=(const Expression& a, const Expression& b);
Expression operator==(const Expression& a, const Expression& b);
Expression operator!=(const Expression& a, const Expression& b);
Expression operator&&(const Expression& a, const Expression& b);
Expression operator||(const Expression& a, const Expression& b);
Expression operator!(const Expression& a);
/// `then` where the condition holds, else `otherwise`. The branch not taken may be undefined.
Expression where(const Expression& condition, const Expression& then, const Expression& otherwise);

/// Functions of scalars.
Expression pow(const Expression& base, const Expression& exponent);
Expression sqrt(const Expression& a);
Expression exp(const Expression& a);
Expression log(const Expression& a);
Expression sin(const Expression& a);
Expression cos(const Expression& a);
Expression tan(const Expression& a);
Expression asin(const Expression& a);
Expression acos(const Expression& a);
Expression atan(const Expression& a);
Expression atan2(const Expression& y, const Expression& x);
Expression sinh(const Expression& a);
Expression cosh(const Expression& a);
Expression tanh(const Expression& a);
Expression erf(const Expression& a);
Expression erfc(const Expression& a);
Expression log10(const Expression& a);
Expression sign(const Expression& a);
Expression besselj(double order, const Expression& a);
Expression abs(const Expression& a);
Expression min(const Expression& a, const Expression& b);
Expression max(const Expression& a, const Expression& b);

/// Complex numbers come from this or from a complex field. Sums, products, quotients, powers, sqrt,
/// exp, log, and the circular and hyperbolic functions accept them. No operation conjugates
/// implicitly.
Expression imaginary_unit();
Expression real(const Expression& a);
Expression imag(const Expression& a);
Expression conj(const Expression& a);
/// The argument of a complex number, from -pi to pi.
Expression angle(const Expression& a);

/// A function given by rows (x, y) in any order: linear between them, and constant beyond.
class Lookup {
 public:
  /// The name is for messages.
  Lookup(const std::string& name, std::vector<std::array<double, 2>> rows);
  Expression operator()(const Expression& a) const;

 private:
  std::shared_ptr<const detail::LookupTable> table_;
};

/// grad(u)[i][j] is the derivative of u[i] by coordinate j. Second derivatives of fields are
/// taken cell by cell.
Expression grad(const Expression& a);
/// The divergence of a vector, or of each row of a matrix.
Expression div(const Expression& a);
/// Of a vector, the scalar d a[1]/dx - d a[0]/dy; of a scalar, the vector (da/dy, -da/dx).
Expression curl(const Expression& a);
/// Contracts the last index of a with the first of b.
Expression dot(const Expression& a, const Expression& b);
/// The sum of the products of corresponding entries.
Expression inner(const Expression& a, const Expression& b);
Expression outer(const Expression& a, const Expression& b);
/// sqrt(inner(a, conj(a)) + 1e-100), which keeps powers and derivatives of it finite at zero.
Expression norm(const Expression& a);
Expression transpose(const Expression& matrix);
Expression sym(const Expression& matrix);
Expression trace(const Expression& matrix);
Expression det(const Expression& matrix);
Expression inverse(const Expression& matrix);

/// The integral over the domain.
Expression integral(const Expression& integrand);
/// The integral over a region, a part of the boundary, or an interface, where it takes the mean of
/// both sides unless side() names one.
Expression integral(const Expression& integrand, const std::string& tag);

/// The integral over the union of several tags of one kind.
Expression integral_over(const Expression& integrand, const std::vector<std::string>& tags);
/// The value at a point, averaged over the cells that touch it.
Expression at(const Expression& a, double x, double y);
/// For goals: the flux of a field, or of one component, through a part of its Dirichlet boundary,
/// taken from the residual. It converges twice as fast as the boundary integral of the flux.
Expression reaction(const Expression& field, const std::string& tag);

/// For goals: the largest or smallest value in the domain, or on a tag.
Expression maximum(const Expression& a, const std::string& tag = "");
Expression minimum(const Expression& a, const std::string& tag = "");
/// The same on the union of several tags of one kind.
Expression maximum_over(const Expression& a, const std::vector<std::string>& tags);
Expression minimum_over(const Expression& a, const std::vector<std::string>& tags);

/// For goals: the total derivative of a goal by a parameter().
Expression sensitivity(const Expression& goal, const Expression& by);

/// The time variable of a time-dependent problem.
Expression current_time();

/// The derivative by time. It may hold fields, their gradients and one other dt.
Expression dt(const Expression& a);

/// For goals, which are otherwise taken at the end: a function of integrals, point values,
/// reactions and the time, taken at an instant or integrated over time. These do not nest.
Expression at_time(const Expression& a, double time);
Expression time_integral(const Expression& a);
Expression time_integral(const Expression& a, double from, double to);
/// The extremes of such a function over the whole run, and the first time at which a comparison of
/// two such functions holds.
Expression time_maximum(const Expression& a);
Expression time_minimum(const Expression& a);
Expression first_time(const Expression& condition);

/// Short names, for `using namespace pudwr::symbols`.
namespace symbols {
inline const Expression x = coordinate(0);
inline const Expression y = coordinate(1);
inline const Expression normal = outward_normal();
inline const Expression identity = stack(stack(1, 0), stack(0, 1));
}  // namespace symbols

}  // namespace pudwr
