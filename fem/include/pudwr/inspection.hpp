// Questions about expressions and problems, for a program that builds them from what a user has
// typed. pudwr.hpp does not include this.
#pragma once

#include <string>
#include <vector>

#include "pudwr/mesh_inspection.hpp"
#include "pudwr/problem.hpp"

namespace pudwr {

/// The finite number that an expression without variables stands for. Else it throws InputError,
/// naming `what`.
double number_of(const Expression& a, const std::string& what);
/// Replaces each parameter by its value.
Expression without_parameters(const Expression& a);
/// Whether the expression is a scalar that depends only on parameters.
bool is_formula_of_parameters(const Expression& a);
/// As at(), but a formula of x and y gives a plain number.
Expression value_at(const Expression& a, double x, double y);
/// What Problem::add_constraint will return for this name and inequality.
Expression multiplier_of(const std::string& name, const Expression& inequality);
/// Converts an expression in x and y to a condition for the mesh.
Mesh::Condition condition_of(const Expression& a);
/// Converts a formula of x to a function that is quick to evaluate.
std::function<double(double)> function_of_x(const Expression& a);

/// The scalar entries, the last index running fastest; then the imaginary parts, if there are any.
std::vector<Expression> entries_in(const Expression& a);
/// Whether both are the same formula. Identical formulas have the same hash.
bool are_identical(const Expression& a, const Expression& b);
std::size_t hash_of(const std::vector<Expression>& expressions);

/// An index of the part that Dirichlet data on this tag would fix. It is the same for all its
/// names.
std::size_t number_of_tag(const Mesh& mesh, const std::string& tag);
Mesh mesh_of(const Problem& problem);

struct Fact {
  std::string topic;
  std::string text;
};

/// Mesh, tags, fields, equation and goals, in words. The degree is 0 if digits are asked for.
std::vector<Fact> describe(const Problem& problem, int degree);

}  // namespace pudwr
