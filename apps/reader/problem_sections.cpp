#include "apps/reader/problem_sections.hpp"

#include <algorithm>

#include "apps/reader/profile_entry.hpp"
#include "pudwr/inspection.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

std::vector<std::span<const Token>> split_at_commas(const std::vector<Token>& tokens) {
  std::vector<std::span<const Token>> parts;
  for (auto first = tokens.begin(); first != tokens.end();) {
    int depth = 0;
    const auto last = std::find_if(first, tokens.end() - 1, [&](const Token& token) {
      depth += token.is("(") ? 1 : token.is(")") ? -1 : 0;
      return depth == 0 && token.is(",");
    });
    if (first == last) {
      throw PlacedError(first->place, "expected a word, but found " + first->describe());
    }
    parts.emplace_back(first, last);
    first = last + 1;
  }
  return parts;
}

bool is_near_eigenvalue(const Entry& entry) {
  // `near` counts as the keyword only if an operand follows, since it may also be a user's
  // definition.
  const std::vector<Token>& value = entry.value;
  return value.size() > 5 && value[0].is_keyword("eigenvalue") && value[1].is("(") &&
         value[2].is_keyword("near") && value.rbegin()[1].is(")");
}

std::complex<double> target_of(const Entry& entry, Scope& scope) {
  std::vector<Token> tokens(entry.value.begin() + 3, entry.value.end() - 2);
  tokens.push_back({Token::Kind::end, "", entry.value.rbegin()[1].place});
  const Expression target = without_parameters(scope.evaluate(tokens));
  return {number_of(real(target), "what an eigenvalue is near"),
          number_of(imag(target), "what an eigenvalue is near")};
}

/// A real problem may have complex eigenvalues. Its fields are made complex if any part of the file
/// treats them as complex.
bool needs_complex_mode(const Document& document, Scope& scope) {
  const auto eigenvalue = std::ranges::find_if(document.entries("fields"), is_near_eigenvalue);
  if (eigenvalue == document.entries("fields").end()) return false;
  const auto is_complex_word = [](const Token& token) {
    return token.is_imaginary ||
           std::ranges::any_of(std::array{"complex", "real", "imag", "angle", "conj"},
                               [&](const char* word) { return token.is_keyword(word); });
  };
  for (const char* section : {"fields", "equation", "definitions", "goals"}) {
    for (const Entry& entry : document.entries(section)) {
      if (std::ranges::any_of(entry.value, is_complex_word)) return true;
    }
  }
  return blame(eigenvalue->value_place(),
               [&] { return target_of(*eigenvalue, scope).imag() != 0; });
}

/// The two ends of eigenvalue(a to b). A user may also define a name `to`, so it counts as the
/// keyword only after an operand.
std::optional<std::array<int, 2>> range_of_eigenvalues(const Entry& entry, Scope& scope) {
  const std::vector<Token>& value = entry.value;
  if (value.size() < 7 || !value[1].is("(") || !value.rbegin()[1].is(")")) return std::nullopt;
  const auto before_word =
      std::adjacent_find(value.begin() + 2, value.end() - 2, [](const Token& a, const Token& b) {
        return b.is_keyword("to") &&
               (a.is(")") || a.kind == Token::Kind::number || a.kind == Token::Kind::name);
      });
  if (before_word == value.end() - 2) return std::nullopt;
  const auto index_in = [&](auto first, auto last) {
    std::vector<Token> tokens(first, last);
    tokens.push_back({Token::Kind::end, "", last->place});
    return scope.whole_number(parse_expression(tokens), "the index of an eigenvalue");
  };
  return std::array{index_in(value.begin() + 2, before_word + 1),
                    index_in(before_word + 2, value.end() - 2)};
}

void read_eigenvalue(const Entry& entry, Scope& scope, Problem& problem) {
  if (is_near_eigenvalue(entry)) {
    return scope.define_field(entry.key[0],
                              problem.add_eigenvalue_near(entry.name(), target_of(entry, scope)));
  }
  if (const auto range = range_of_eigenvalues(entry, scope)) {
    return scope.define_field(entry.key[0],
                              problem.add_eigenvalues(entry.name(), (*range)[0], (*range)[1]));
  }
  const Syntax call = parse_list(entry.value);
  if (call.operands.size() != 1 || call.operands[0].kind != Syntax::Kind::call ||
      call.operands[0].operands.size() != 1) {
    throw PlacedError(entry.value_place(),
                      "expected eigenvalue(k), eigenvalue(a to b) or eigenvalue(near x) and "
                      "nothing else, as in 'lam = eigenvalue(1)'");
  }
  const int index = scope.whole_number(call.operands[0].operands[0], "the index of an eigenvalue");
  scope.define_field(entry.key[0], problem.add_eigenvalue(entry.name(), index));
}

void read_field(const Entry& entry, bool is_complex, Scope& scope, Problem& problem) {
  static const std::vector<std::string> words{"scalar",        "vector",           "number",
                                              "eigenvalue(k)", "one degree lower", "mean zero",
                                              "test NAME",     "on REGION",        "complex"};
  if (entry.value[0].is_keyword("eigenvalue")) return read_eigenvalue(entry, scope, problem);
  FieldOptions options{.is_complex = is_complex};
  const Token* test = nullptr;
  std::vector<std::string> shapes;
  for (const std::span<const Token> part : split_at_commas(entry.value)) {
    const std::string word = as_keyword(part);
    if (part.size() == 2 && part[0].is_keyword("test") && part[1].kind == Token::Kind::name) {
      if (test != nullptr) refuse_repeat("the test function", part[0].place, test->place);
      test = &part[1];
    } else if (part.size() == 2 && part[0].is_keyword("on") && options.region.empty()) {
      blame(part[1].place, [&] { scope.check_tag(options.region = part[1].text); });
    } else if (std::ranges::count(words, word) == 0) {
      throw PlacedError(part[0].place,
                        "unknown property of a field " + quote(word) + suggest(word, words));
    }
    if (word == "scalar" || word == "vector" || word == "number") shapes.push_back(word);
    options.is_complex |= word == "complex";
    options.vector |= word == "vector";
    options.one_degree_lower |= word == "one degree lower";
    options.mean_zero |= word == "mean zero";
  }
  if (shapes.size() != 1) {
    throw PlacedError(
        entry.value_place(),
        "a field is either scalar or vector, or a number, as in 'u = scalar, test v'");
  }
  if (shapes[0] == "number" &&
      (options.one_degree_lower || options.mean_zero || !options.region.empty())) {
    throw PlacedError(entry.value_place(), "a number has no degree, mean or region");
  }
  const Field field = shapes[0] != "number" ? problem.add_field(entry.name(), options)
                      : options.is_complex  ? problem.add_complex_number(entry.name())
                                            : problem.add_number(entry.name());
  scope.define_field(entry.key[0], field.unknown);
  if (test != nullptr) scope.define_field(*test, field.test);
}

void read_time(const Document& document, Scope& scope, Problem& problem) {
  const std::vector<Entry>& entries = document.entries("time");
  if (entries.empty()) return;
  const auto keys = by_keyword(entries, {"start", "end"});
  if (!keys.contains("end")) throw PlacedError(entries[0].place(), "[time] needs 'end = ...'");
  const auto time = [&](const char* key) {
    return keys.contains(key)
               ? blame(keys.at(key)->value_place(),
                       [&] { return number_of(scope.evaluate(keys.at(key)->value), "a time"); })
               : 0;
  };
  blame(keys.at("end")->value_place(), [&] { problem.set_time(time("start"), time("end")); });
  scope.has_time = true;
}

void read_equation(const Section& section, Scope& scope, Problem& problem) {
  const auto keys = by_keyword(section.entries, {"residual", "energy"});
  if (keys.size() > 1) {
    throw PlacedError(section.entries[1].place(), "give a residual or an energy, not both");
  }
  const Entry& entry = section.entries.front();
  const Expression form = scope.evaluate(entry.value);
  blame(entry.value_place(),
        [&] { keys.contains("energy") ? problem.set_energy(form) : problem.set_residual(form); });
}

/// Records where each component has been given a value, in order to refuse a second one.
class Assignments {
 public:
  void add(const Expression& field, std::size_t part, Place place, const std::string& what) {
    for (const Expression& component : entries_in(field)) {
      const auto [first, is_new] = places_.emplace(std::pair{hash_of({component}), part}, place);
      if (!is_new) refuse_repeat(what, place, first->second);
    }
  }

 private:
  std::map<std::pair<std::size_t, std::size_t>, Place> places_;
};

void read_dirichlet(const std::vector<Entry>& entries, Scope& scope, const Mesh& mesh,
                    Problem& problem) {
  Assignments given;
  for (const Entry& entry : entries) {
    const auto on = std::find_if(entry.key.begin() + 1, entry.key.end(),
                                 [](const Token& token) { return token.is_keyword("on"); });
    if (on == entry.key.end()) {
      throw PlacedError(entry.place(),
                        "expected 'field on tag = value', as in 'u on boundary = 0'");
    }
    std::vector<Token> target(entry.key.begin(), on);
    target.push_back({Token::Kind::end, "", on->place});
    const Expression field = scope.evaluate(target);
    const Expression value = scope.evaluate(entry.value);
    for (const Syntax& tag : parse_list({on + 1, entry.key.end()}).operands) {
      const std::size_t part =
          blame(tag.token.place, [&] { return number_of_tag(mesh, tag_of(tag)); });
      blame(entry.value_place(), [&] { problem.add_dirichlet(field, tag_of(tag), value); });
      given.add(field, part, tag.token.place, "the value on " + quote(tag_of(tag)));
    }
  }
}

void read_initial(const std::vector<Entry>& entries, Scope& scope, Problem& problem) {
  Assignments given;
  for (const Entry& entry : entries) {
    const Expression field = scope.evaluate(entry.key);
    blame(entry.value_place(), [&] { problem.set_initial(field, scope.evaluate(entry.value)); });
    given.add(field, 0, entry.place(), "the initial guess");
  }
}

void read_goals(const Document& document, Scope& scope, Problem& problem) {
  for (const char* section : {"goals", "weights", "reference", "outputs"}) {
    require_distinct_names(document.entries(section));
  }
  for (const Entry& entry : document.required("goals", "J = integral(u)").entries) {
    // A derivative with respect to a dimension of the domain needs solves on several meshes. The
    // parameter search computes such a goal, so it is skipped here.
    if (scope.needs_sizes(parse_expression(entry.value))) continue;
    blame(entry.value_place(), [&] { problem.add_goal(entry.name(), scope.evaluate_goal(entry)); });
  }
  for (const Entry& entry : document.entries("outputs")) {
    if (is_profile(entry, document)) continue;
    blame(entry.value_place(),
          [&] { problem.add_output(entry.name(), scope.evaluate(entry.value)); });
  }
  for (const Entry& entry : document.entries("weights")) {
    blame(entry.place(), [&] {
      problem.set_weight(entry.name(), scope.number(parse_expression(entry.value), "a weight"));
    });
  }
  for (const Entry& entry : document.entries("reference")) {
    const auto has_its_name = [&](const Entry& other) { return other.key[0].text == entry.name(); };
    const bool is_elsewhere = std::ranges::any_of(document.entries("find"), has_its_name) ||
                              std::ranges::any_of(document.entries("goals"), has_its_name);
    // A range of eigenvalues turns the goal G into G_1, G_2 and so on. A reference for G is then
    // passed on to set_reference, which reports the mistake.
    const auto is_its_goal = [&](const std::string& goal) {
      const auto is_stated = [&](const Entry& other) { return other.key[0].text == goal; };
      return goal == entry.name() || (goal.starts_with(entry.name() + "_") &&
                                      std::ranges::none_of(document.entries("goals"), is_stated));
    };
    if (is_elsewhere && std::ranges::none_of(problem.goal_names(), is_its_goal)) continue;
    blame(entry.place(), [&] {
      problem.set_reference(entry.name(),
                            scope.number(parse_expression(entry.value), "a reference value"));
    });
  }
}

}  // namespace

Problem read_problem_sections(const Document& document, Scope& scope, const Mesh& mesh) {
  Problem problem(mesh);

  scope.regions = region_names(mesh);
  scope.check_tag = [mesh](const std::string& tag) { require_tag(mesh, tag); };
  read_time(document, scope, problem);
  const bool is_complex = needs_complex_mode(document, scope);
  for (const bool is_last : {false, true}) {
    for (const Entry& entry : document.required("fields", "u = scalar, test v").entries) {
      if (is_near_eigenvalue(entry) == is_last) {
        blame(entry.place(), [&] { read_field(entry, is_complex, scope, problem); });
      }
    }
  }
  for (const Entry& entry : document.entries("goals")) scope.define_goal(entry);
  read_equation(document.required("equation", "residual = integral(dot(grad(u), grad(v)) - v)"),
                scope, problem);
  read_dirichlet(document.entries("dirichlet"), scope, mesh, problem);
  read_initial(document.entries("initial"), scope, problem);
  read_goals(document, scope, problem);
  scope.check_definitions();
  return problem;
}

}  // namespace pudwr::app
