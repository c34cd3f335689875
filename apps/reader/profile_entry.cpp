#include "apps/reader/profile_entry.hpp"

#include <algorithm>

#include "apps/output/columns.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

void read_profile(const Entry& entry, Scope& scope, Problem& problem) {
  const Syntax call = parse_expression(entry.value);
  const std::string usage = "write along(e, x0, y0, x1, y1) or along(e, tag)";
  if (call.kind != Syntax::Kind::call || !call.token.is_keyword("along")) {
    throw PlacedError(entry.value_place(), "along must be the whole output: " + usage);
  }
  if (!is_profile_file(profile_file(entry.name()))) {
    throw PlacedError(entry.place(),
                      "a profile's name is part of a file's name, so it must be short and have "
                      "only letters, digits, _ and -");
  }
  const std::vector<Syntax>& operands = call.operands;
  if (operands.size() != 2) call.require_operands(5, 5, usage);
  const Expression value = scope.evaluate(operands[0]);
  if (operands.size() == 2) {
    const std::string tag = tag_of(operands[1]);
    blame(operands[1].token.place, [&] { scope.check_tag(tag); });
    problem.add_profile(entry.name(), value, tag);
    return;
  }
  const auto coordinate = [&](int i) { return scope.number(operands[i], "the end of a profile"); };
  problem.add_profile(entry.name(), value, {coordinate(1), coordinate(2)},
                      {coordinate(3), coordinate(4)});
}

}  // namespace

bool is_profile(const Entry& entry, const Document& document) {
  const auto word = std::ranges::find_if(
      entry.value, [](const Token& token) { return token.is_keyword("along"); });
  if (word == entry.value.end() || !word[1].is("(")) return false;
  const auto hides = [&](const Entry& other) { return other.key[0].text == word->text; };
  return std::ranges::none_of(std::array{"definitions", "tables", "fields"}, [&](const char* name) {
    return std::ranges::any_of(document.entries(name), hides);
  });
}

void read_profiles(const Document& document, Scope& scope, Problem& problem) {
  for (const Entry& entry : document.entries("outputs")) {
    if (!is_profile(entry, document)) continue;
    blame(entry.value_place(), [&] { read_profile(entry, scope, problem); });
  }
}

}  // namespace pudwr::app
