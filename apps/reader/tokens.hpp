// The tokens of a problem file. Typographic signs, as pasted from a PDF, become ASCII here.
#pragma once

#include <span>
#include <string>

#include "apps/reader/source.hpp"

namespace pudwr::app {

struct Token {
  enum class Kind { name, number, quoted, sign, end };
  Kind kind = Kind::end;
  std::string text;
  Place place;
  double number = 0;
  bool is_imaginary = false;  // true for a number such as 2j

  bool is(std::string_view sign) const { return kind == Kind::sign && text == sign; }
  /// Keywords ignore case.
  bool is_keyword(std::string_view keyword) const;
  /// Only a tag may contain a dot, as in plate.left.
  bool has_dot() const { return text.find('.') != std::string::npos; }
  /// The token as an error message names it.
  std::string describe() const;
};

/// Reads one line of a source, up to its comment.
class Lexer {
 public:
  explicit Lexer(Place start) : source_(start.source), position_(start.offset) {}

  /// Returns whether any space was skipped.
  bool skip_spaces();
  /// The next token, of the kind `end` once the line is exhausted. Throws PlacedError.
  Token next();
  /// The rest of the line as one quoted token, with or without quotes. Used for paths.
  Token rest_of_line();

 private:
  char32_t peek(int ahead = 0) const;
  /// Consumes the next character, and appends it to `text` with typographic signs turned into
  /// ASCII.
  void take(std::string& text);
  void read_number(Token& token);
  void read_quoted(Token& token);
  void read_sign(Token& token);

  const Source* source_;
  std::size_t position_;
};

/// The tokens' texts concatenated in lower case, for a keyword such as fixed-rate.
std::string as_keyword(std::span<const Token> tokens);

}  // namespace pudwr::app
