// Records the arguments at which a solution evaluates the problem's lookup tables. A table is
// constant beyond its first and last row. If some arguments lie out there, the user gets a warning;
// if all do, it is taken as a mistake in units.
#pragma once

#include <map>

#include "fem/kernel/integrator.hpp"
#include "fem/statement/model.hpp"

namespace pudwr::detail {

class TableReadings {
 public:
  static bool has_tables(const Model& model);

  /// Records the arguments of the tables in the equation, its data and the goals' integrands at one
  /// instant.
  void add_fields(const Model& model, Integrator& integrator, const Arguments& solution);
  /// Records the arguments of the tables in a formula of functionals, given the functionals'
  /// values.
  void add_formula(const SymbolicExpression& formula,
                   const std::vector<SymbolicExpression>& functionals, ConstView values,
                   double time = 0);

  std::vector<std::string> warnings() const;
  /// Throws InputError if all arguments of some table lie outside the range of its rows.
  void require_rows_in_use() const;

 private:
  /// A table's range, and whether some argument was at or above its first row, at or below its
  /// last, or clearly outside.
  struct Reach {
    double first_row;
    double last_row;
    std::array<bool, 3> found{};
  };

  /// Records the arguments of the tables in `expression`. `is_positive` tells whether a formula is
  /// positive anywhere.
  void add(const SymbolicExpression& expression,
           const std::function<bool(const SymbolicExpression&)>& is_positive);
  static std::string describe(const std::string& name, const Reach& reach, const char* how);

  std::map<std::string, Reach> tables_;
};

}  // namespace pudwr::detail
