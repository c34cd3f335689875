#include "apps/reader/adapt_keys.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

/// The words for an enumeration's values, in their order.
const std::vector<std::string>& choices_of(const std::string& key) {
  static const std::map<std::string, std::vector<std::string>> choices{
      {"marking", {"fixed-rate", "doerfler", "uniform"}},
      {"weighting", {"relative", "absolute", "squares"}},
      {"stop", {"safe", "paper"}},
      {"recovery", {"enriched", "interpolated", "smart"}},
      {"indicator", {"pu", "jumps", "filtered", "kelly"}},
      {"remainder", {"cells", "pu", "none"}},
      {"guaranteed", {"no", "yes", "false", "true"}},
      {"solver", {"auto", "umfpack", "cholmod", "multigrid"}}};
  return choices.at(key);
}

template <class Enumeration>
void choose(Enumeration& choice, const std::string& key, std::span<const Token> value) {
  std::string word = as_keyword(value);
  std::ranges::replace(word, '_', '-');
  const std::vector<std::string>& choices = choices_of(key);
  const auto found = std::ranges::find(choices, word);
  if (found == choices.end()) {
    throw InputError("unknown " + key + " " + quote(word) + suggest(word, choices));
  }
  choice = static_cast<Enumeration>(found - choices.begin());
}

void set_option(Options& options, const std::string& key, std::span<const Token> value,
                Scope& scope) {
  const auto number = [&] { return scope.number(parse_expression(value), key); };
  const auto whole_number = [&] { return scope.whole_number(parse_expression(value), key); };
  if (key == "tolerance") options.tolerance = number();
  if (key == "max_dofs") options.max_dofs = number();
  if (key == "max_levels") options.max_levels = whole_number();
  if (key == "degree") options.degree = whole_number();
  if (key == "enriched_degree") options.enriched_degree = whole_number();
  if (key == "quadrature") options.quadrature = whole_number();
  if (key == "marking") choose(options.marking, key, value);
  if (key == "fraction") options.fraction = number();
  if (key == "weighting") choose(options.weighting, key, value);
  if (key == "stop") choose(options.stop, key, value);
  if (key == "solver") choose(options.solver, key, value);
  if (key == "digits") options.digits = whole_number();
  if (key == "max_seconds") options.max_seconds = number();
  if (key == "recovery") choose(options.recovery, key, value);
  if (key == "indicator") choose(options.indicator, key, value);
  if (key == "remainder") choose(options.remainder, key, value);
  if (key == "combined_error") {
    options.combined_error = scope.evaluate_on_goals(parse_expression(value));
  }
  if (key == "enriched_balance") options.enriched_balance = number();
  if (key == "guaranteed") {
    int word = 0;
    choose(word, key, value);
    options.guaranteed = word % 2 == 1;
  }
  if (key == "time_degree") options.time_degree = whole_number();
}

}  // namespace

const std::vector<std::string>& adapt_keys() {
  static const std::vector<std::string> keys{
      "tolerance",  "max_dofs",  "max_levels",  "degree",         "enriched_degree",
      "quadrature", "marking",   "fraction",    "weighting",      "stop",
      "solver",     "digits",    "max_seconds", "time_degree",    "max_memory",
      "recovery",   "indicator", "remainder",   "combined_error", "enriched_balance",
      "guaranteed"};
  return keys;
}

double read_size(std::span<const Token> value) {
  std::string text;
  for (const Token& token : value) text += token.text;
  double number = 0;
  const char* const end = text.data() + text.size();
  const std::string unit = lower_case({std::from_chars(text.data(), end, number).ptr, end});
  const std::size_t power =
      unit.empty() ? std::string::npos : std::string_view("kmgt").find(unit[0]);
  const bool is_binary = unit.ends_with("ib") && unit.size() == 3;
  if (!(number > 0) || power == std::string::npos ||
      !(unit.size() == 1 || unit.substr(1) == "b" || is_binary)) {
    throw PlacedError(value.front().place,
                      "max_memory must be a size with its unit, such as 500M or 4G");
  }
  return number * std::pow(is_binary ? 1024 : 1000, power + 1);
}

bool serves_digits(const std::string& key) {
  return key == "digits" || key == "guaranteed" || key.starts_with("max_");
}

std::string option_name(std::string key) {
  std::ranges::replace(key, '_', '-');
  return "--" + key;
}

Options read_options(const std::map<std::string, std::vector<Token>>& values, Scope& scope) {
  Options options;
  // A key's range depends only on the keys before it, so the first that fails is the one at fault.
  for (const std::string& key : adapt_keys()) {
    if (!values.contains(key)) continue;
    blame(values.at(key).front().place, [&] {
      set_option(options, key, values.at(key), scope);
      return options.completed();
    });
  }
  return options;
}

std::vector<std::pair<std::string, std::string>> describe_options(const Options& options) {
  const Options all_given = options.completed();
  const auto choice = [](const std::string& key, auto value) {
    return std::pair{key, choices_of(key)[static_cast<int>(value)]};
  };
  std::vector<std::pair<std::string, std::string>> all{
      {"tolerance", to_exact_text(options.tolerance)},
      {"max_dofs", to_exact_text(options.max_dofs)},
      {"max_levels", std::to_string(options.max_levels)},
      {"degree", std::to_string(options.degree)},
      {"enriched_degree", std::to_string(all_given.enriched_degree.value_or(0))},
      {"quadrature", std::to_string(all_given.quadrature.value_or(0))},
      choice("marking", options.marking),
      {"fraction", to_exact_text(all_given.fraction.value_or(0))},
      choice("weighting", options.weighting),
      choice("stop", options.stop),
      choice("solver", options.solver)};
  if (options.recovery != Recovery::enriched) all.push_back(choice("recovery", options.recovery));
  if (options.indicator != Indicator::partition_of_unity) {
    all.push_back(choice("indicator", options.indicator));
  }
  if (options.remainder != Remainder::by_cell) {
    all.push_back(choice("remainder", options.remainder));
  }
  if (options.combined_error) all.emplace_back("combined_error", "formula");
  if (options.enriched_balance > 0) {
    all.emplace_back("enriched_balance", to_exact_text(options.enriched_balance));
  }
  if (options.guaranteed) all.emplace_back("guaranteed", "yes");
  if (options.digits) all.emplace_back("digits", std::to_string(*options.digits));
  if (options.max_seconds) all.emplace_back("max_seconds", to_exact_text(*options.max_seconds));
  if (options.time_degree) all.emplace_back("time_degree", std::to_string(*options.time_degree));
  return all;
}

}  // namespace pudwr::app
