#include "apps/reader/syntax.hpp"

#include <algorithm>
#include <array>

#include "apps/reader/limits.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

enum Precedence : int {
  disjunction,
  conjunction,
  negation,
  comparison,
  sum,
  product,
  signed_power,
  no_operator
};

Precedence precedence_of(const Token& token) {
  if (token.is_keyword("or")) return disjunction;
  if (token.is_keyword("and")) return conjunction;
  if (token.is("+") || token.is("-")) return sum;
  if (token.is("*") || token.is("/")) return product;
  constexpr std::array comparisons{"<", "<=", ">", ">=", "==", "!="};
  return std::ranges::any_of(comparisons, [&](const char* sign) { return token.is(sign); })
             ? comparison
             : no_operator;
}

class Parser {
 public:
  explicit Parser(std::span<const Token> tokens) : next_(tokens.data()) {}

  /// Expressions separated by commas, up to a closing bracket or, if there is none, the end.
  Syntax list(Syntax::Kind kind, const Token& token, std::string_view closing = "") {
    Syntax syntax{kind, token};
    syntax.operands.push_back(expression(disjunction));
    while (next_->is(",")) {
      if (!syntax.possible_decimal_comma && comma_is_between_digits()) {
        syntax.possible_decimal_comma = next_->place;
      }
      ++next_;
      syntax.operands.push_back(expression(disjunction));
    }
    if (closing.empty() ? next_->kind != Token::Kind::end : !next_->is(closing)) {
      refuse_after_operand(closing);
    }
    ++next_;
    return syntax;
  }

 private:
  /// Parses operators of precedence `loosest` or higher. Chains stay flat, so a long sum is not
  /// deep.
  Syntax expression(int loosest) {
    if (++depth_ > max_nesting) {
      throw PlacedError(next_->place, "the expression is nested deeper than the limit of " +
                                          std::to_string(max_nesting));
    }
    Syntax left = prefixed(loosest);
    for (int level = precedence_of(*next_); level >= loosest && level != no_operator;
         level = precedence_of(*next_)) {
      Syntax chain{Syntax::Kind::chain, *next_};
      chain.operands.push_back(std::move(left));
      while (precedence_of(*next_) == level) {
        chain.operators.push_back(*next_++);
        chain.operands.push_back(expression(level + 1));
      }
      left = std::move(chain);
    }
    --depth_;
    return left;
  }

  Syntax prefixed(int loosest) {
    const bool negates = loosest <= negation && next_->is_keyword("not");
    if (!negates && precedence_of(*next_) != sum) return power();
    Syntax prefix{Syntax::Kind::prefix, *next_++};
    prefix.operands.push_back(expression(negates ? negation : signed_power));
    return prefix;
  }

  Syntax power() {
    Syntax base = indexed();
    if (!next_->is("^")) return base;
    Syntax chain{Syntax::Kind::chain, *next_};
    chain.operators.push_back(*next_++);
    chain.operands.push_back(std::move(base));
    chain.operands.push_back(expression(signed_power));
    return chain;
  }

  Syntax indexed() {
    Syntax base = primary();
    if (!next_->is("[")) return base;
    Syntax index{Syntax::Kind::index, *next_};
    index.operands.push_back(std::move(base));
    while (next_->is("[")) {
      index.operands.push_back(single("]", "expected one index; write a[i][j] for two"));
    }
    return index;
  }

  Syntax primary() {
    if (next_->is("(")) {
      return single(")", "round brackets hold one expression; a vector is [a, b]");
    }
    const Token& token = *next_++;
    if (token.is("[")) return list(Syntax::Kind::vector, token, "]");
    if (token.kind == Token::Kind::sign || token.kind == Token::Kind::end ||
        precedence_of(token) != no_operator) {
      throw PlacedError(token.place,
                        "expected a number, a name or a bracket, but found " + token.describe());
    }
    if (token.kind != Token::Kind::name || !next_->is("(")) return {Syntax::Kind::word, token};
    ++next_;
    return list(Syntax::Kind::call, token, ")");
  }

  /// One expression in the brackets that open here.
  Syntax single(std::string_view closing, const std::string& cause) {
    const Token& opening = *next_++;
    Syntax inside = list(Syntax::Kind::list, opening, closing);
    inside.require_operands(1, 1, cause);
    return std::move(inside.operands.front());
  }

  bool comma_is_between_digits() const {
    const Token& before = next_[-1];
    const Token& after = next_[1];
    return before.kind == Token::Kind::number && after.kind == Token::Kind::number &&
           after.place.offset == before.place.offset + before.text.size() + 1;
  }

  [[noreturn]] void refuse_after_operand(std::string_view closing) const {
    const Token& token = *next_;
    if (token.is("=")) {
      throw PlacedError(token.place, "a second '=' in one entry; to compare, write ==");
    }
    if (token.is("(") || (token.kind != Token::Kind::sign && token.kind != Token::Kind::end)) {
      throw PlacedError(token.place, "an operator or a comma is missing before " +
                                         token.describe() + "; a product needs *");
    }
    throw PlacedError(token.place,
                      closing.empty()
                          ? "this " + token.describe() + " closes no bracket"
                          : "expected " + quote(closing) + ", but found " + token.describe());
  }

  const Token* next_;
  int depth_ = 0;
};

}  // namespace

void Syntax::require_operands(std::size_t least, std::size_t most, const std::string& cause) const {
  if (operands.size() >= least && operands.size() <= most) return;
  if (operands.size() > most && possible_decimal_comma) {
    throw PlacedError(*possible_decimal_comma,
                      cause + ". If this is a decimal comma, write a point");
  }
  throw PlacedError(token.place, cause);
}

Syntax parse_list(std::span<const Token> tokens) {
  return Parser(tokens).list(Syntax::Kind::list, tokens.front());
}

Syntax parse_expression(std::span<const Token> tokens) {
  Syntax list = parse_list(tokens);
  list.require_operands(1, 1,
                        "expected one value, but found " + std::to_string(list.operands.size()));
  return std::move(list.operands.front());
}

std::string tag_of(const Syntax& syntax) {
  if (syntax.kind == Syntax::Kind::word) return syntax.token.text;
  throw PlacedError(syntax.token.place,
                    "expected a tag; put a name with spaces or signs in double quotes");
}

}  // namespace pudwr::app
