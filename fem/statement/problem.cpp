#include "pudwr/problem.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "fem/form/complex.hpp"
#include "fem/form/tensor.hpp"
#include "fem/form/traversal.hpp"
#include "fem/statement/eigenvalue.hpp"
#include "fem/statement/field_regions.hpp"
#include "fem/statement/inequalities.hpp"
#include "fem/statement/model.hpp"
#include "fem/statement/overrides.hpp"
#include "fem/statement/pointwise_regions.hpp"
#include "fem/statement/traces.hpp"
#include "mesh/editing/notes.hpp"
#include "pudwr/error.hpp"
#include "pudwr/mesh_inspection.hpp"
#include "pudwr/text.hpp"

namespace pudwr {

using namespace detail;

namespace {

/// The index of the field component `entry`. Throws InputError if `entry` is any other expression.
int component_of(const Statement& statement, const SymbolicExpression& entry,
                 const std::string& what) {
  const SymbolicExpression plain = statement.adopt(entry);
  if (plain == symbol(Role::unknown, plain->symbol.component)) return plain->symbol.component;
  throw InputError(what + " must be given for a field or one of its components");
}

/// The first component of the vector field u, if the expression is dot(u, normal).
std::optional<int> slipping_vector(const Statement& statement, const Expression& target) {
  const SymbolicExpression plain = statement.adopt(entries_of(target)[0]);
  for (const StatedField& field : statement.fields) {
    const int c = field.layout.first_component;
    const auto part = [&](int i) {
      return symbol(Role::unknown, c + i) * symbol(Role::geometry, normal_x + i);
    };
    if (field.layout.component_count == 2 && plain == part(0) + part(1)) return c;
  }
  return std::nullopt;
}

constexpr Uses uses_formula =
    uses_role(Role::geometry) | uses_role(Role::clock) | uses_region | uses_parameter;

Field public_field(const Statement& statement, int first, int count) {
  const auto in_role = [&](Role role) {
    return tabulate(count - 1, [&](int i) { return statement.public_symbol(role, first + i); });
  };
  return {in_role(Role::unknown), in_role(Role::test)};
}

Field add_parts(Statement& statement, StatedField field, bool is_complex) {
  const int count = field.layout.component_count;
  if (!is_complex) return public_field(statement, statement.add_field(field), count);
  StatedField imaginary{field.layout, field.region};
  imaginary.layout.name = "imag(" + field.layout.name + ")";
  field.layout.name = "real(" + field.layout.name + ")";
  field.has_imaginary_part = true;
  const Field real_part = public_field(statement, statement.add_field(field), count);
  return {from_parts(real_part.unknown,
                     public_field(statement, statement.add_field(imaginary), count).unknown),
          real_part.test};
}

/// The equivalent real residual: the real part of the complex one, plus its imaginary part tested
/// with the test functions of the fields' imaginary parts.
SymbolicExpression real_residual(const Statement& statement, const Expression& residual) {
  const SymbolicExpression imaginary = rewrite_deeply(
      statement.adopt(scalar_of(imag(residual), "the residual")),
      [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) -> SymbolicExpression {
        if ((node->op == Op::integral || node->op == Op::point_value) &&
            rebuilt->arguments[0].is(0)) {
          return 0;
        }
        if (node->op != Op::symbol || node->symbol.role != Role::test) return rebuilt;
        if (const auto other = statement.imaginary_part_of(node->symbol.component)) {
          return symbol(Role::test, *other, node->symbol.derivative);
        }
        throw InputError(
            "the equation of " + quote(statement.component_names[node->symbol.component]) +
            " has a complex term. Declare that field 'complex', or take the term's real part");
      });
  return statement.adopt(scalar_of(real(residual), "the residual")) + imaginary;
}

Expression entry_by_entry_of(const Expression& a, Expression (*function)(const Expression&)) {
  return a.rank() == 0
             ? function(a)
             : stack(entry_by_entry_of(a[0], function), entry_by_entry_of(a[1], function));
}

/// A scalar 0 is accepted for all components of a vector.
Expression shaped_like(const Expression& field, const Expression& value) {
  const bool is_zero = value.rank() == 0 && !is_complex(value) && entries_of(value)[0].is(0);
  return is_zero && field.rank() == 1 ? stack(value, value) : value;
}

/// The region on which all fields of an expression live, if there is one.
std::vector<std::string> common_region_of(const Statement& statement,
                                          const SymbolicExpression& expression) {
  std::set<std::string> regions;
  for (const Symbol held : symbols_in(expression, Role::unknown)) {
    const StatedField& field = statement.field_of(held.component);
    if (!field.layout.is_number) regions.insert(field.region);
  }
  if (regions.size() != 1 || regions.contains("")) return {};
  return {*regions.begin()};
}

void require_valid_equation(Statement statement) {
  statement.goals.clear();
  add_trace_fields(statement);
  residual_of(statement);
}

void require_valid_goal(Statement statement, const SymbolicExpression& formula) {
  statement.goals = {{"", formula}};
  statement.sum.reset();
  add_trace_fields(statement);
  goal_formula(statement, statement.goals[0].formula);
}

Goal& goal_named(Statement& model, const std::string& name) {
  std::vector<std::string> names;
  for (Goal& goal : model.goals) {
    if (goal.name == name) return goal;
    names.push_back(goal.name);
  }
  throw InputError("there is no goal " + quote(name) + suggest(name, names));
}

}  // namespace

Problem::Problem(const Mesh& mesh) {
  require_one_reading(mesh);
  const Mesh exact = mesh.settled();
  model_ = std::make_shared<Statement>(Statement{exact.coarse()});
  model_->pointwise_regions = exact.notes().pointwise;
}

Statement& Problem::edit() {
  if (model_.use_count() > 1) model_ = std::make_shared<Statement>(*model_);
  return *model_;
}

Field Problem::add_field(const std::string& name, const FieldOptions& options) {
  if (!options.region.empty() &&
      measure_of({options.region}, *model_->mesh).kind != Measure::Kind::cells) {
    throw InputError("a field lives on a region, and " + quote(options.region) + " is none");
  }
  require_whole_cells(*model_, options.region, "a field on it");
  const int count = options.vector ? 2 : 1;
  Field field = add_parts(
      edit(), {{name, 0, count, options.one_degree_lower, options.mean_zero}, options.region},
      options.is_complex);
  if (options.is_complex) {
    add_output("abs(" + name + ")", entry_by_entry_of(field.unknown, abs));
    add_output("angle(" + name + ")", entry_by_entry_of(field.unknown, angle));
  }
  return field;
}

Field Problem::add_number(const std::string& name) {
  return add_parts(edit(), {{.name = name, .is_number = true}, ""}, false);
}

Field Problem::add_complex_number(const std::string& name) {
  return add_parts(edit(), {{.name = name, .is_number = true}, ""}, true);
}

Expression Problem::add_eigenvalue_near(const std::string& name, std::complex<double> target) {
  const bool is_complex = model_->has_complex_field();
  if (!std::isfinite(std::abs(target)) || (target.imag() != 0 && !is_complex)) {
    throw InputError(
        "an eigenvalue is sought near a finite number, which is real unless the fields are "
        "complex");
  }
  return add_parts(edit(),
                   {.layout = {.name = name, .is_number = true},
                    .region = "",
                    .eigenvalue_index = 1,
                    .target = target},
                   is_complex)
      .unknown;
}

Expression Problem::add_eigenvalue(const std::string& name, int k) {
  if (k < 1) throw InputError("eigenvalues are counted from 1");
  const int component = edit().add_field({{.name = name, .is_number = true}, "", k});
  return public_field(*model_, component, 1).unknown;
}

Expression Problem::add_eigenvalues(const std::string& name, int first, int last) {
  constexpr int most_modes = 500;
  if (first < 1 || last < first || last - first >= most_modes) {
    throw InputError("a range of eigenvalues starts at 1 or above, rises, and has at most " +
                     std::to_string(most_modes) + " of them");
  }
  Expression eigenvalue = add_eigenvalue(name, last);
  edit().fields.back().first_eigenvalue_index = first;
  return eigenvalue;
}

void Problem::set_residual(const Expression& residual) {
  Statement changed = *model_;
  changed.sum = real_residual(changed, residual);
  changed.sum_is_energy = changed.has_energy = false;
  require_valid_equation(changed);
  edit() = changed;
}

void Problem::set_energy(const Expression& energy) {
  Statement changed = *model_;
  changed.sum = changed.adopt(scalar_of(energy, "the energy"));
  changed.sum_is_energy = changed.has_energy = true;
  require_valid_equation(changed);
  edit() = changed;
}

Expression Problem::add_constraint(const std::string& name, const Expression& inequality,
                                   const std::vector<std::string>& tags) {
  const auto has_name = [&](const StatedField& field) { return field.layout.name == name; };
  if (std::ranges::count(model_->constraints, name, &StatedConstraint::name) > 0 ||
      std::ranges::any_of(model_->fields, has_name)) {
    throw InputError("there is already a field or constraint " + quote(name));
  }
  if (measure_of(tags, *model_->mesh).kind == Measure::Kind::corners) {
    throw InputError("a constraint holds on a region or a line, and " + quote(tags[0]) +
                     " is a point");
  }
  const SymbolicExpression gap = gap_of(scalar_of(inequality, "a constraint"));
  require_only(gap, uses_formula | uses_normal | uses_role(Role::unknown), "a constraint");
  StatedConstraint constraint{name, model_->adopt(gap), tags};
  if (tags.empty()) constraint.tags = common_region_of(*model_, constraint.gap);
  form_of_functional(with_parameters_fixed(integral_at(constraint, violation_of(constraint.gap))),
                     domain_of(*model_));
  edit().constraints.push_back(constraint);
  return to_expression(multiplier_of(name, gap));
}

void Problem::set_time(double start, double end) {
  if (!(start < end && std::isfinite(end - start))) {
    throw InputError("the end, " + to_text(end) + ", must come after the start, " + to_text(start));
  }
  edit().interval = {start, end};
}

void Problem::add_dirichlet(const Expression& field, const std::string& tag,
                            const Expression& value) {
  const Expression shaped = shaped_like(field, value);
  require_whole_cells(*model_, tag, "a Dirichlet value on it");
  if (is_complex(field)) {
    add_dirichlet(real(field), tag, real(shaped));
    return add_dirichlet(imag(field), tag, imag(shaped));
  }
  const std::string what = "the Dirichlet value";
  const CoarseMesh& mesh = *model_->mesh;
  const auto part = std::make_shared<const Measure>(measure_for_data(mesh, tag));
  const bool has_normal =
      part->kind == Measure::Kind::sides &&
      std::ranges::all_of(part->members, [&](Index side) { return mesh.on_boundary(side); });
  require_rank(shaped, field.rank(), what);
  const std::optional<int> slipping = slipping_vector(*model_, field);
  if (slipping && !has_normal) {
    throw InputError("dot(u, normal) can be given only on the boundary, and " + quote(tag) +
                     " is not");
  }
  std::vector<StatedCondition> added;
  for (std::size_t i = 0; i < entries_of(field).size(); ++i) {
    const int component = slipping ? *slipping : component_of(*model_, entries_of(field)[i], what);
    if (model_->field_of(component).layout.is_number) {
      throw InputError("a number field has no Dirichlet data; make it a definition");
    }
    const SymbolicExpression data = model_->adopt(entries_of(shaped)[i]);
    if (slipping || !model_->is_number(data) || data.uses(uses_role(Role::test))) {
      require_only(data, uses_formula | (has_normal ? uses_normal : 0), what);
    }
    added.push_back({component, tag, data, slipping.has_value(),
                     static_cast<int>(model_->conditions.size()), part});
  }
  Statement changed = *model_;
  std::ranges::copy(added, std::back_inserter(changed.conditions));
  refuse_overridden_entries(changed);
  edit() = std::move(changed);
}

void Problem::set_initial(const Expression& field, const Expression& value) {
  const Expression shaped = shaped_like(field, value);
  if (is_complex(field)) {
    set_initial(real(field), real(shaped));
    return set_initial(imag(field), imag(shaped));
  }
  const std::string what = "the initial guess";
  require_rank(shaped, field.rank(), what);
  for (std::size_t i = 0; i < entries_of(field).size(); ++i) {
    const SymbolicExpression& target = entries_of(field)[i];
    const bool is_rate = target == symbol(Role::known, target->symbol.component);
    const int component = component_of(
        *model_, is_rate ? symbol(Role::unknown, target->symbol.component) : target, what);
    require_only(entries_of(shaped)[i],
                 model_->field_of(component).layout.is_number ? uses_parameter : uses_formula,
                 what);
    const SymbolicExpression initial = model_->adopt(entries_of(shaped)[i]);
    if (is_rate) edit().initial_rates[component] = initial;
    if (!is_rate) edit().initial[component] = initial;
  }
}

void Problem::add_goal(const std::string& name, const Expression& goal) {
  if (std::ranges::count(model_->goals, name, &Goal::name) > 0) {
    throw InputError("there is already a goal " + quote(name));
  }
  if (is_complex(goal)) {
    throw InputError("a goal must be real, but " + quote(name) +
                     " is complex. Ask for its real, imag, abs or angle");
  }
  const SymbolicExpression formula =
      on_regions_of_fields(*model_, model_->adopt(scalar_of(goal, "a goal")));
  require_valid_goal(*model_, formula);
  edit().goals.push_back({name, formula});
}

std::vector<std::string> Problem::goal_names() const {
  std::vector<std::string> names;
  for (const int number : mode_numbers(*model_)) {
    for (const Goal& goal : model_->goals) names.push_back(goal_name_for_mode(goal.name, number));
  }
  if (!names.empty()) return names;
  for (const Goal& goal : model_->goals) names.push_back(goal.name);
  return names;
}

void Problem::add_output(const std::string& name, const Expression& value) {
  if (is_complex(value)) {
    for (const auto& [part, function] :
         std::array<std::pair<const char*, Expression (*)(const Expression&)>, 4>{
             {{"real(", real}, {"imag(", imag}, {"abs(", abs}, {"angle(", angle}}}) {
      add_output(part + name + ")", entry_by_entry_of(value, function));
    }
    return;
  }
  const bool is_taken = std::ranges::count(model_->outputs, name, &Output::name) > 0 ||
                        std::ranges::any_of(model_->fields, [&](const StatedField& f) {
                          return f.layout.name == name;
                        });
  if (is_taken) throw InputError("there is already a field or output " + quote(name));
  if (value.rank() > 2) throw InputError("an output is a scalar, a vector or a matrix");
  Output output{name, {}};
  for (const SymbolicExpression& entry : entries_of(value)) {
    require_only(entry, uses_formula | uses_cell_size | uses_role(Role::unknown), "an output");
    output.entries.push_back(model_->adopt(entry));
    resolve_regions({}, output.entries.back(), *model_->mesh);
  }
  edit().outputs.push_back(output);
}

void Problem::set_weight(const std::string& goal, double weight) {
  if (!(weight > 0 && std::isfinite(weight))) {
    throw InputError("a weight must be a positive number");
  }
  goal_named(edit(), goal).weight = weight;
}

void Problem::set_reference(const std::string& goal, double value) {
  if (!std::isfinite(value)) throw InputError("a reference value must be a finite number");
  if (mode_numbers(*model_).empty()) {
    goal_named(edit(), goal).reference = value;
  } else if (std::ranges::count(goal_names(), goal) > 0) {
    edit().references_of_modes[goal] = value;
  } else {
    throw InputError("with a range of eigenvalues there is no goal " + quote(goal) +
                     suggest(goal, goal_names()));
  }
}

}  // namespace pudwr
