#include "apps/reader/scope.hpp"

#include <algorithm>

#include "pudwr/text.hpp"

namespace pudwr::app {

Scope::Definition Scope::parse_definition(const Entry& entry) {
  const std::string expected = "expected 'name' or 'name(a, b)' before '='";
  const bool has_parameters = entry.key[1].is("(");
  if (!has_parameters) entry.name();
  const Syntax head = parse_expression(entry.key);
  if (!is_plain_name(head) && head.kind != Syntax::Kind::call) {
    throw PlacedError(entry.place(), expected);
  }
  Definition definition{head.token, {}, parse_expression(entry.value)};
  for (const Syntax& parameter : head.operands) {
    if (!is_plain_name(parameter)) throw PlacedError(parameter.token.place, expected);
    if (std::ranges::count(definition.parameters, parameter.token.text) > 0) {
      throw PlacedError(parameter.token.place,
                        "two parameters are called " + quote(parameter.token.text));
    }
    definition.parameters.push_back(parameter.token.text);
  }
  return definition;
}

void Scope::add(Definition definition) {
  const Token name = definition.name;
  if (name.text == "x" || name.text == "y" || name.is_keyword("and") || name.is_keyword("or") ||
      name.is_keyword("not") || name.is_keyword("if")) {
    throw PlacedError(name.place, quote(name.text) + " has a fixed meaning; choose another name");
  }
  const auto [entry, is_new] = definitions_.emplace(name.text, std::move(definition));
  if (!is_new) refuse_repeat("the name " + quote(name.text), name.place, entry->second.name.place);
}

void Scope::define(const Entry& entry) { add(parse_definition(entry)); }

void Scope::redefine(const Entry& entry) {
  Definition definition = parse_definition(entry);
  const std::string name = definition.name.text;
  if (!definitions_.contains(name)) {
    std::vector<std::string> names;
    for (const auto& known : definitions_) names.push_back(known.first);
    throw PlacedError(entry.place(),
                      "[definitions] has no " + quote(name) + " to replace" + suggest(name, names));
  }
  definitions_[name] = std::move(definition);
}

Expression Scope::call_with(const Token& name, const Expression& argument) {
  const Token parameter{Token::Kind::name, " ", name.place};
  return evaluate({Syntax::Kind::call, name, {{Syntax::Kind::word, parameter}}}, {{" ", argument}});
}

std::set<std::string> Scope::words_in_definitions() const {
  std::set<std::string> words;
  const std::function<void(const Syntax&)> add_words = [&](const Syntax& syntax) {
    words.insert(syntax.token.text);
    for (const Syntax& operand : syntax.operands) add_words(operand);
  };
  for (const auto& [name, definition] : definitions_) add_words(definition.body);
  return words;
}

void Scope::define_multiplier(const Token& name, Syntax inequality) {
  add({.name = name, .body = std::move(inequality), .is_multiplier = true});
}

void Scope::define_goal(const Entry& entry) {
  goals_.emplace(entry.name(), Definition{entry.key[0], {}, parse_expression(entry.value)});
}

void Scope::define_table(const Token& name, const Lookup& table) {
  add({.name = name,
       .parameters = {"x"},
       .body = {Syntax::Kind::word, {Token::Kind::number, "0", name.place}},
       .table = table});
}

void Scope::find_parameters(const Entry& entry) {
  if (std::ranges::any_of(entry.value,
                          [](const Token& token) { return token.is_keyword("sensitivity"); })) {
    find_parameters(parse_expression(entry.value));
  }
}

void Scope::find_parameters(const Syntax& syntax) {
  for (const Syntax& operand : syntax.operands) find_parameters(operand);
  if (syntax.kind != Syntax::Kind::call || !syntax.token.is_keyword("sensitivity") ||
      definitions_.contains(syntax.token.text)) {
    return;
  }
  const auto named = definitions_.find(syntax.operands.back().token.text);
  if (named != definitions_.end() && named->second.parameters.empty()) {
    named->second.is_parameter = true;
  }
}

Expression Scope::evaluate_goal(const Entry& entry) { return expand(goals_.at(entry.name()), {}); }

Scope::Definition* Scope::find_definition(const Syntax& use) {
  const std::string& name = use.token.text;
  if (definitions_.contains(name)) return &definitions_.at(name);
  const Builtin* builtin = find_builtin(name);
  const bool has_other_meaning = builtin != nullptr || std::ranges::count(regions, name) > 0;
  const bool is_inside_itself = std::ranges::count(expanding_, name) > 0;
  if (!goals_.contains(name) || (has_other_meaning && is_inside_itself)) return nullptr;
  // A goal may have the name of a built-in. A goal is a number, so a call always means the built-in
  // function. A goal hides a built-in constant only in another goal's formula, outside any
  // integral.
  const bool is_among_goals =
      open_functionals_ == 0 && !expanding_.empty() && !definitions_.contains(expanding_.back());
  const bool hides_builtin =
      is_plain_name(use) && (is_among_goals || (builtin != nullptr && builtin->most_arguments > 0));
  return builtin == nullptr || hides_builtin ? &goals_.at(name) : nullptr;
}

void Scope::check_definitions() {
  for (auto& [name, definition] : definitions_) {
    if (definition.parameters.empty()) {
      expand(definition, {});
    } else {
      check_names(definition.body, definition.parameters);
    }
  }
}

void Scope::check_names(const Syntax& syntax, const std::vector<std::string>& parameters) {
  const std::string& name = syntax.token.text;
  const bool is_name = is_plain_name(syntax) || syntax.kind == Syntax::Kind::call;
  const Builtin* builtin = is_name ? find_builtin(name) : nullptr;
  if (is_name && builtin == nullptr && find_definition(syntax) == nullptr &&
      std::ranges::count(regions, name) == 0 && (name != "t" || !has_time) &&
      std::ranges::count(parameters, name) == 0) {
    refuse_unknown(syntax.token, parameters);
  }
  for (const Syntax& operand : syntax.operands) {
    check_names(operand, parameters);
    if (builtin != nullptr && builtin->call_with_tags) break;
  }
}

void Scope::refuse_unknown(const Token& name, std::vector<std::string> candidates) const {
  for (const auto& known : definitions_) candidates.push_back(known.first);
  for (const auto& known : builtins()) candidates.push_back(known.first);
  candidates.insert(candidates.end(), regions.begin(), regions.end());
  static const std::map<std::string, std::string> habits{{"ln", "log"},      {"tr", "trace"},
                                                         {"inv", "inverse"}, {"n", "normal"},
                                                         {"e", "exp(1)"},    {"pow", "a^b"}};
  std::string hint = did_you_mean(name.text, candidates);
  if (habits.contains(name.text)) hint = "; did you mean " + quote(habits.at(name.text)) + "?";
  const std::string weak =
      "; integrate by parts, so that -laplace(u)*v becomes dot(grad(u), grad(v))";
  const std::map<std::string, std::string> ways{
      {"dx",
       "; for a derivative dx(u) write grad(u)[0], and for an integral f*dx write integral(f)"},
      {"dy", "; for a derivative dy(u) write grad(u)[1]"},
      {"ds", "; for an integral f*ds write integral(f, boundary)"},
      {"t", "; the time exists only with a section [time]"},
      {"laplace", weak},
      {"laplacian", weak},
      {"lap", weak},
      {"nabla", "; write grad(u) or div(u)"}};
  if (ways.contains(name.text)) hint = ways.at(name.text);
  if (name.has_dot()) {
    hint =
        "; only a tag has a dot, and for u.x write u[0], or grad(u)[0] if the derivative is meant";
  }
  throw PlacedError(name.place, "unknown name " + quote(name.text) + hint);
}

}  // namespace pudwr::app
