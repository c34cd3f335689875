// The part of Scope that turns syntax into expressions.
#include <algorithm>
#include <cmath>

#include "apps/reader/limits.hpp"
#include "apps/reader/scope.hpp"
#include "pudwr/inspection.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

void require_arguments(const Syntax& call, std::size_t least, std::size_t most) {
  const std::string count =
      std::to_string(least) + (most == least       ? ""
                               : most == least + 1 ? " or " + std::to_string(most)
                                                   : " or more");
  call.require_operands(least, most,
                        quote(call.token.text) + " takes " + count +
                            (most == 1 ? " argument" : " arguments") + ", but has " +
                            std::to_string(call.operands.size()));
}

}  // namespace

void Scope::define_field(const Token& name, const Expression& value) {
  Definition field{name};
  field.results.insert({hash_of({}), {{}, value}});
  add(std::move(field));
}

Expression Scope::evaluate(const Syntax& syntax, const Parameters& parameters) {
  if (++depth_ > max_expanded_nesting) {
    throw PlacedError(syntax.token.place, "definitions are nested deeper than the limit of " +
                                              std::to_string(max_expanded_nesting));
  }
  if (++operations_ > max_expanded_operations) {
    throw PlacedError(syntax.token.place, "the definitions expand to more than the limit of " +
                                              std::to_string(max_expanded_operations) +
                                              " operations");
  }
  Expression value = blame(syntax.token.place, [&] { return evaluate_node(syntax, parameters); });
  --depth_;
  return value;
}

std::vector<Expression> Scope::evaluate_operands(const Syntax& syntax,
                                                 const Parameters& parameters) {
  std::vector<Expression> values;
  for (const Syntax& operand : syntax.operands) values.push_back(evaluate(operand, parameters));
  return values;
}

Expression Scope::evaluate_node(const Syntax& syntax, const Parameters& parameters) {
  const Token& token = syntax.token;
  if (syntax.kind == Syntax::Kind::chain) return evaluate_chain(syntax, parameters);
  if (syntax.kind == Syntax::Kind::call || is_plain_name(syntax)) {
    return evaluate_name(syntax, parameters);
  }
  if (token.kind == Token::Kind::number) {
    return token.is_imaginary ? token.number * imaginary_unit() : token.number;
  }
  if (token.kind == Token::Kind::quoted) {
    throw InputError("text in quotes can only be a tag, as in integral(u, \"left wall\")");
  }

  const std::vector<Expression> values = evaluate_operands(syntax, parameters);
  if (syntax.kind == Syntax::Kind::prefix) {
    return token.is("+") ? values[0] : token.is("-") ? -values[0] : !values[0];
  }
  if (syntax.kind == Syntax::Kind::vector) {
    syntax.require_operands(
        2, 2, "a vector has 2 entries, but this has " + std::to_string(values.size()));
    return stack(values[0], values[1]);
  }
  Expression entry = values[0];
  for (const Expression& value : std::span(values).subspan(1)) {
    const double index = number_of(value, "an index");
    if (index != 0 && index != 1) {
      throw InputError("an index is 0 or 1, not " + to_text(index));
    }
    entry = entry[static_cast<int>(index)];
  }
  return entry;
}

Expression Scope::evaluate_chain(const Syntax& chain, const Parameters& parameters) {
  const std::vector<Expression> values = evaluate_operands(chain, parameters);
  const bool compares = chain.token.text.find_first_of("<>=") != std::string::npos;
  Expression result = values[0];
  for (std::size_t i = 1; i < values.size(); ++i) {
    const Token& sign = chain.operators[i - 1];
    result = blame(sign.place, [&] {
      if (compares && i > 1) return result && apply_operator(sign.text, values[i - 1], values[i]);
      return apply_operator(lower_case(sign.text), result, values[i]);
    });
  }
  return result;
}

// A name alone, a call, or u(x0, y0) for a point value.
Expression Scope::evaluate_name(const Syntax& syntax, const Parameters& parameters) {
  const std::string& name = syntax.token.text;
  Definition* definition = find_definition(syntax);
  const Builtin* builtin = find_builtin(name);
  Expression value;
  if (parameters.contains(name)) {
    value = parameters.at(name);
  } else if (definition != nullptr && !definition->parameters.empty()) {
    require_arguments(syntax, definition->parameters.size(), definition->parameters.size());
    return expand(*definition, evaluate_operands(syntax, parameters));
  } else if (definition != nullptr) {
    value = expand(*definition, {});
  } else if (std::ranges::count(regions, name) > 0 && is_plain_name(syntax) &&
             (builtin == nullptr || builtin->most_arguments > 0)) {
    value = region(name);
  } else if (builtin != nullptr && builtin->most_arguments > 0) {
    const int opened = builtin->call_with_tags || builtin == find_builtin("at") ? 1 : 0;
    open_functionals_ += opened;
    value = call_builtin(*builtin, syntax, parameters);
    open_functionals_ -= opened;
    return value;
  } else if (builtin != nullptr) {
    value = builtin->call({});
  } else if (name == "t" && has_time) {
    value = current_time();
  } else {
    std::vector<std::string> names;
    for (const auto& parameter : parameters) names.push_back(parameter.first);
    refuse_unknown(syntax.token, names);
  }
  if (syntax.kind == Syntax::Kind::word) return value;

  syntax.require_operands(2, 2,
                          quote(name) + " is not a function: " + name +
                              "(x0, y0) is its value at a point, and a product needs *");
  const std::vector<Expression> point = evaluate_operands(syntax, parameters);
  if (are_identical(point[0], symbols::x) && are_identical(point[1], symbols::y)) {
    return value;
  }
  return find_builtin("at")->call(std::array{value, point[0], point[1]});
}

Expression Scope::call_builtin(const Builtin& builtin, const Syntax& call,
                               const Parameters& parameters) {
  if (call.operands.size() == 1 && (call.token.is_keyword("max") || call.token.is_keyword("min"))) {
    throw InputError(
        "max and min take 2 or more arguments; for the largest or smallest value in the domain "
        "write maximum(u) or minimum(u)");
  }
  require_arguments(call, builtin.least_arguments, builtin.most_arguments);
  if (call.token.is_keyword("sensitivity")) return call_sensitivity(call, parameters);
  if (!builtin.call_with_tags || call.operands.size() == 1) {
    return builtin.call(evaluate_operands(call, parameters));
  }
  std::vector<std::string> tags;
  for (const Syntax& operand : std::span(call.operands).subspan(1)) {
    tags.push_back(tag_of(operand));
    if (check_tag) blame(operand.token.place, [&] { check_tag(tags.back()); });
  }
  return builtin.call_with_tags(evaluate(call.operands[0], parameters), tags);
}

// To differentiate with respect to a definition, expand() adds a parameter of value zero to it, and
// the derivative is taken with respect to that. The definition thus keeps its dependence on other
// parameters.
Expression Scope::call_sensitivity(const Syntax& call, const Parameters& parameters) {
  const Syntax& by = call.operands[1];
  const Definition* definition = is_plain_name(by) ? find_definition(by) : nullptr;
  if (definition == nullptr || !definition->is_parameter || parameters.contains(by.token.text)) {
    throw PlacedError(
        by.token.place,
        "a sensitivity is taken by a name from [definitions] that stands for a number");
  }
  if (sizes_.contains(by.token.text)) {
    throw PlacedError(by.token.place, quote(by.token.text) +
                                          " is a size of the mesh, so a sensitivity by it must "
                                          "stand under [goals], as in 'slope = sensitivity(goal, " +
                                          by.token.text + ")'");
  }
  number(by, "what a sensitivity is taken by");
  return sensitivity(evaluate(call.operands[0], parameters), parameter(by.token.text, 0));
}

Expression Scope::expand(Definition& definition, const std::vector<Expression>& arguments) {
  if (definition.table) return (*definition.table)(arguments[0]);
  const std::size_t hash = hash_of(arguments);
  for (auto [known, end] = definition.results.equal_range(hash); known != end; ++known) {
    if (std::ranges::equal(known->second.first, arguments, are_identical)) {
      return known->second.second;
    }
  }
  const auto earlier = std::ranges::find(expanding_, definition.name.text);
  if (earlier != expanding_.end()) {
    throw InputError("circular definition: " + join({earlier, expanding_.end()}, " -> ") + " -> " +
                     *earlier);
  }
  Parameters parameters;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    parameters[definition.parameters[i]] = arguments[i];
  }
  expanding_.push_back(definition.name.text);
  Expression value = evaluate(definition.body, parameters);
  if (definition.is_multiplier) {
    value = blame(definition.body.token.place,
                  [&] { return multiplier_of(definition.name.text, value); });
  }
  if (definition.is_parameter && value.rank() == 0) {
    value = value + parameter(definition.name.text, 0);
  }
  expanding_.pop_back();
  definition.results.insert({hash, {arguments, value}});
  return value;
}

double Scope::number(const Syntax& syntax, const std::string& what) {
  return blame(syntax.token.place, [&] {
    const Expression value = evaluate(syntax);
    return number_of(without_parameters(value), what);
  });
}

int Scope::whole_number(const Syntax& syntax, const std::string& what) {
  const double value = number(syntax, what);
  const double nearest = std::round(value);  // allows for round-off: 0.3/0.1 is not exactly 3
  if (std::abs(value - nearest) <= 1e-9 && std::abs(value) <= 2e9) return static_cast<int>(nearest);
  throw PlacedError(syntax.token.place,
                    what + " must be a whole number up to 2e9, not " + to_text(value));
}

}  // namespace pudwr::app
