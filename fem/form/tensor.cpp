#include "fem/form/tensor.hpp"

#include <array>

#include "fem/form/print.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {

const std::vector<SymbolicExpression>& entries_of(const Expression& a) {
  if (a.tensor().imaginary.empty()) return a.tensor().entries;
  throw InputError(
      "a real value is needed here, but this is complex. Take its real, imag, abs or angle, or "
      "declare the field 'complex'");
}

Expression tabulate(int rank, const std::function<SymbolicExpression(int)>& entry) {
  if (rank > 4) throw InputError("a tensor may have at most four indices");
  Tensor tensor{rank, {}};
  for (int i = 0; i < 1 << rank; ++i) tensor.entries.push_back(entry(i));
  return Expression(std::move(tensor));
}

std::string shape_name(int rank) {
  constexpr std::array names{"a scalar", "a vector", "a matrix"};
  return rank < 3 ? names[rank] : "a tensor with " + std::to_string(rank) + " indices";
}

const SymbolicExpression& scalar_of(const Expression& a, const std::string& what) {
  require_rank(a, 0, what);
  return entries_of(a)[0];
}

void require_rank(const Expression& a, int rank, const std::string& what) {
  if (a.rank() == rank) return;
  throw InputError(what + " must be " + shape_name(rank) + ", but is " + shape_name(a.rank()));
}

void require_same_shape(const Expression& a, const Expression& b, const std::string& what) {
  if (a.rank() == b.rank()) return;
  throw InputError(what + " must have the same shape, but are " + shape_name(a.rank()) + " and " +
                   shape_name(b.rank()));
}

void require_only(const SymbolicExpression& scalar, Uses allowed, const std::string& what) {
  const auto refuse = [&](Uses use, const char* name) {
    if (scalar.uses(use & ~allowed)) throw InputError(what + " cannot depend on " + name);
  };
  refuse(uses_role(Role::test), "a test function");
  refuse(uses_role(Role::unknown), "a field");
  refuse(uses_role(Role::known) | uses_role(Role::direction), "dt of a field");
  refuse(uses_role(Role::clock), "the time");
  refuse(uses_functional, "an integral or a point value");
  refuse(uses_normal, "the normal, which exists only on the boundary");
  refuse(uses_cell_size, "cell_size");
  refuse(uses_region, "a region");
  refuse(uses_parameter, "a number that a goal is differentiated by");
  refuse(uses_role(Role::geometry), "x or y");
}

}  // namespace pudwr::detail
