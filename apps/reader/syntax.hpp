// The grammar of expressions. From the loosest binding to the tightest:
//   or;  and;  not;  comparisons;  + -;  * /;  signs;  ^;  f(a) and a[i].
#pragma once

#include <optional>

#include "apps/reader/tokens.hpp"

namespace pudwr::app {

struct Syntax {
  enum class Kind {
    word,    // a number, a name, or text in quotes
    prefix,  // token operands[0]
    chain,   // operands[0] operators[0] operands[1] ..., all of one precedence
    call,    // token(operands)
    index,   // operands[0][operands[1]]...
    vector,  // [operands]
    list,    // operands, separated by commas
  };
  Kind kind = Kind::word;
  Token token;
  std::vector<Syntax> operands{};
  std::vector<Token> operators{};
  /// In a call, vector or list: the first comma that has digits directly on both sides, as in 1,5.
  std::optional<Place> possible_decimal_comma{};

  /// Throws `cause` if the operand count is out of range, or blames a decimal comma if one is
  /// likely.
  void require_operands(std::size_t least, std::size_t most, const std::string& cause) const;
};

/// Both take tokens that end with one of the kind `end`, and throw PlacedError for a syntax error.
Syntax parse_list(std::span<const Token> tokens);
Syntax parse_expression(std::span<const Token> tokens);

/// A tag: a name, text in quotes, or a number.
std::string tag_of(const Syntax& syntax);

inline bool is_plain_name(const Syntax& syntax) {
  return syntax.kind == Syntax::Kind::word && syntax.token.kind == Token::Kind::name;
}

}  // namespace pudwr::app
