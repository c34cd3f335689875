#include "apps/reader/constraint_section.hpp"

#include <algorithm>

namespace pudwr::app {
namespace {

/// The position of the keyword `on` that starts the tags, or the entry's end. A user may also
/// define a name `on`, so it counts as the keyword only after an operand.
std::vector<Token>::const_iterator start_of_tags(const Entry& entry) {
  const auto before = std::ranges::adjacent_find(entry.value, [](const Token& a, const Token& b) {
    const bool ends_operand =
        a.is(")") || a.is("]") || a.kind == Token::Kind::number || a.kind == Token::Kind::name;
    return ends_operand && b.is_keyword("on");
  });
  return before == entry.value.end() ? entry.value.end() - 1 : before + 1;
}

Syntax inequality_of(const Entry& entry) {
  const auto end = start_of_tags(entry);
  std::vector<Token> tokens(entry.value.begin(), end);
  tokens.push_back({Token::Kind::end, "", end->place});
  return parse_expression(tokens);
}

}  // namespace

void define_multipliers(const Document& document, Scope& scope) {
  for (const Entry& entry : document.entries("constraints")) {
    entry.name();
    scope.define_multiplier(entry.key[0], inequality_of(entry));
  }
}

void read_constraints(const Document& document, Scope& scope, Problem& problem) {
  for (const Entry& entry : document.entries("constraints")) {
    std::vector<std::string> tags;
    if (const auto on = start_of_tags(entry); on->kind != Token::Kind::end) {
      for (const Syntax& tag : parse_list({on + 1, entry.value.end()}).operands) {
        blame(tag.token.place, [&] { scope.check_tag(tags.emplace_back(tag_of(tag))); });
      }
    }
    const Expression inequality = scope.evaluate(inequality_of(entry));
    blame(entry.value_place(), [&] { problem.add_constraint(entry.name(), inequality, tags); });
  }
}

}  // namespace pudwr::app
