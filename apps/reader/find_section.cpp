#include "apps/reader/find_section.hpp"

#include <algorithm>
#include <deque>
#include <set>

#include "pudwr/inspection.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

constexpr std::size_t most_unknowns = 12;

/// The entry's keyword: such_that, minimise or maximise. Empty if the entry declares an unknown.
std::string aim_of(const Entry& entry) {
  std::string key = as_keyword(entry.key);
  std::ranges::replace(key, ' ', '_');
  if (key == "minimize" || key == "maximize") key[6] = 's';
  return key == "such_that" || key == "minimise" || key == "maximise" ? key : "";
}

std::optional<double> reference_for(const std::string& name, const Document& document,
                                    Scope& scope) {
  for (const Entry& entry : document.entries("reference")) {
    if (entry.name() == name) {
      return scope.number(parse_expression(entry.value), "a reference value");
    }
  }
  return std::nullopt;
}

Unknown read_unknown(const Entry& entry, const Document& document, Scope& scope) {
  const Syntax list = parse_list(entry.value);
  list.require_operands(2, 2,
                        "expected the range of " + quote(entry.name()) +
                            " as low, high; or one of such_that, minimise and maximise");
  Unknown unknown{entry.name(), scope.number(list.operands[0], "an end of a range"),
                  scope.number(list.operands[1], "an end of a range"), scope.value_of(entry.key[0]),
                  reference_for(entry.name(), document, scope)};
  if (!(unknown.low < unknown.high)) {
    throw PlacedError(entry.value_place(), "a range is low, high, and " + to_text(unknown.low) +
                                               " is not below " + to_text(unknown.high));
  }
  if (std::ranges::any_of(document.entries("goals"),
                          [&](const Entry& goal) { return goal.name() == unknown.name; })) {
    throw PlacedError(entry.place(),
                      quote(unknown.name) + " is a goal too; an unknown is reported anyway");
  }
  return unknown;
}

Expression formula_of_goals(const Syntax& syntax, Scope& scope) {
  return blame(syntax.token.place, [&] {
    Expression formula = scope.evaluate_on_goals(syntax);
    if (!is_formula_of_parameters(formula)) {
      throw InputError(
          "this must be a formula of other goals; name each integral or point value in it as a "
          "goal");
    }
    return formula;
  });
}

std::vector<Expression> read_conditions(const Entry& entry, Scope& scope) {
  const Syntax all = parse_expression(entry.value);
  std::vector<Expression> conditions;
  for (const Syntax& one : all.kind == Syntax::Kind::chain && all.token.is_keyword("and")
                               ? all.operands
                               : std::vector{all}) {
    if (one.kind != Syntax::Kind::chain || !one.token.is("==") || one.operands.size() != 2) {
      throw PlacedError(one.token.place,
                        "expected conditions such as 'loss == 30', joined by 'and'");
    }
    conditions.push_back(formula_of_goals(one.operands[0], scope) -
                         formula_of_goals(one.operands[1], scope));
  }
  return conditions;
}

}  // namespace

std::optional<Search> read_search(const Document& document, Scope& scope) {
  const std::vector<Entry>& entries = document.entries("find");
  if (entries.empty() && scope.sizes().empty()) return std::nullopt;
  require_distinct_names(entries);
  Search search{{}, {}, scope.sizes()};
  const Entry* aim = nullptr;
  for (const Entry& entry : entries) {
    if (aim_of(entry).empty()) {
      search.unknowns.push_back(read_unknown(entry, document, scope));
    } else if (std::exchange(aim, &entry) != nullptr) {
      throw PlacedError(entry.place(), "give one of such_that, minimise and maximise");
    }
  }
  if (entries.empty()) return search;
  if (aim == nullptr || search.unknowns.empty() || search.unknowns.size() > most_unknowns) {
    throw PlacedError(entries[0].place(),
                      "[find] needs from 1 to 12 unknowns, such as 'thickness = 0.01, 0.3', and "
                      "one of such_that, minimise and maximise");
  }
  if (aim_of(*aim) == "such_that") {
    const std::size_t count = read_conditions(*aim, scope).size();
    if (count == search.unknowns.size()) return search;
    throw PlacedError(aim->value_place(),
                      "there must be as many conditions as unknowns, but there are " +
                          std::to_string(count) + " and " + std::to_string(search.unknowns.size()));
  }
  const std::string& goal = (aim_of(*aim) == "minimise" ? search.minimise : search.maximise) =
      aim->value[0].text;
  std::vector<std::string> names;
  for (const Entry& entry : document.entries("goals")) names.push_back(entry.name());
  if (aim->value.size() == 2 && std::ranges::count(names, goal) > 0) return search;
  throw PlacedError(aim->value_place(), "expected the name of a goal" + suggest(goal, names));
}

bool varies_only_goals(const Search& search, const Document& document,
                       const std::vector<std::string>& overrides) {
  std::set<std::string> varying;
  for (const Unknown& unknown : search.unknowns) varying.insert(unknown.name);
  const auto varies = [&](const Entry& entry) {
    const auto is_varying = [&](const Token& token) { return varying.contains(token.text); };
    return std::ranges::any_of(entry.key, is_varying) ||
           std::ranges::any_of(entry.value, is_varying);
  };
  std::vector<Entry> formulas = document.entries("definitions");
  std::ranges::copy(document.entries("goals"), std::back_inserter(formulas));
  std::deque<Source> sources;  // kept alive, since tokens point into them
  for (const std::string& text : overrides) {
    formulas.push_back(read_entry(sources.emplace_back(Source{"--set", decode_text(text)})));
  }
  for (std::size_t before = 0; std::exchange(before, varying.size()) < varying.size();) {
    for (const Entry& entry : formulas) {
      if (varies(entry)) varying.insert(entry.key[0].text);
    }
  }
  const std::set<std::string> without_effect_on_solution{"definitions", "goals",   "find",
                                                         "reference",   "outputs", "weights"};
  return std::ranges::none_of(document.sections(), [&](const auto& section) {
    return !without_effect_on_solution.contains(section.first) &&
           std::ranges::any_of(section.second.entries, varies);
  });
}

Trial read_trial(const Document& document, Scope& scope, const Problem& problem) {
  Trial trial{problem};
  for (const Entry& entry : document.entries("goals")) {
    if (std::ranges::count(problem.goal_names(), entry.name()) > 0) continue;
    trial.derived.push_back({entry.name(), formula_of_goals(parse_expression(entry.value), scope),
                             reference_for(entry.name(), document, scope)});
  }
  for (const Entry& entry : document.entries("find")) {
    if (aim_of(entry) == "such_that") trial.conditions = read_conditions(entry, scope);
  }
  return trial;
}

}  // namespace pudwr::app
