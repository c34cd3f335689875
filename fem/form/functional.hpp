// Converts integrals and point values as the user writes them, with tags and regions, into forms.
#pragma once

#include "fem/form/form.hpp"

namespace pudwr::detail {

/// The coarse mesh and the fields' supports, which give the tags and fields in an expression their
/// meaning.
struct Domain {
  Domain(const CoarseMesh& coarse, std::vector<Measure> given = {})
      : mesh(coarse), supports(std::move(given)) {}

  const CoarseMesh& mesh;
  std::vector<Measure> supports;  // for each component, the cells outside which it is zero
};

bool holds_cell(const Measure& cells, Index root);
/// The nodes of an expression that are zero outside some cells, with those cells.
std::vector<std::pair<SymbolicExpression, Measure>> confined_nodes(
    const SymbolicExpression& expression, const Domain& domain);

/// If a Gmsh curve and surface have the same group number, Dirichlet data and reactions use the
/// curve.
const Tag& tag_for_data(const CoarseMesh& mesh, const std::string& name);
Measure measure_for_data(const CoarseMesh& mesh, const std::string& name);

/// The union of tags of one kind; the whole domain if there is none. Throws InputError.
Measure measure_of(const std::vector<std::string>& tags, const CoarseMesh& mesh);

/// Splits a measure into parts on which the indicator of every region and support is constant, and
/// substitutes those values into the expression.
std::vector<Form::Term> resolve_regions(const Measure& measure,
                                        const SymbolicExpression& expression, const Domain& domain);

/// The form of an integral or a point value. A point value with tags is taken on those lines.
/// Throws InputError for a bad tag or point.
Form form_of_functional(const SymbolicExpression& functional, const Domain& domain);

/// The expressions over which a maximum is sought, each with the cells or sides on which it
/// applies.
std::vector<Form::Term> terms_of_extreme(const SymbolicExpression& maximum, const Domain& domain);

/// The form of a linear combination of integrals and point values. Error messages call it `what`.
Form form_of_sum(const SymbolicExpression& sum, const Domain& domain, const std::string& what);

}  // namespace pudwr::detail
