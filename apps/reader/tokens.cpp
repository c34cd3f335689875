#include "apps/reader/tokens.hpp"

#include <array>
#include <cstdio>

#include "pudwr/decimal.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

bool is_among(char32_t c, std::u32string_view characters) {
  return characters.find(c) != std::u32string_view::npos;
}
bool is_between(char32_t c, char32_t first, char32_t last) { return c >= first && c <= last; }
bool is_digit(char32_t c) { return is_between(c, '0', '9'); }

char32_t plain_form(char32_t c) {
  if (is_among(c, U"\t\v\f\u00A0\u202F\u205F\u2060\u3000") || is_between(c, 0x2000, 0x200F)) {
    return ' ';
  }
  if (is_among(c, U"−‐‑‒–—")) return '-';
  if (is_among(c, U"×·⋅∗")) return '*';
  if (is_among(c, U"“”„")) return '"';
  if (is_among(c, U"‘’‚")) return '\'';
  return c == U'ˆ' ? '^' : c;
}

/// Beyond ASCII, everything outside the Unicode blocks of symbols and punctuation is a letter.
bool is_letter(char32_t c) {
  if (c < 0xC0) return is_between(c, 'a', 'z') || is_between(c, 'A', 'Z') || is_among(c, U"_µ");
  if (is_between(c, 0x2080, 0x2089) || is_between(c, 0x2090, 0x209C) ||
      is_between(c, 0x2100, 0x214F) || c == U'∆') {
    return true;  // subscripts, letterlike symbols, and the look-alike of Δ
  }
  return c != U'÷' && !is_between(c, 0x2000, 0x2BFF) && !is_between(c, 0x3000, 0x303F) &&
         !is_between(c, 0xFE00, 0xFF20) && !is_between(c, 0xFFE0, 0xFFFF) &&
         !is_between(c, 0x1F000, 0x1FFFF);
}

std::string describe_stray(char32_t c) {
  std::array<char, 16> code{};
  std::snprintf(code.data(), code.size(), "U+%04X", static_cast<unsigned>(c));
  if (c < 0x20 || is_between(c, 0x7F, 0x9F)) {
    return std::string("unexpected control character ") + code.data() + "; is this a text file?";
  }
  std::string shown;
  append_character(shown, c);
  std::string cause = "unexpected character " + quote(shown) +
                      (c < 0x80 ? "" : std::string(" (") + code.data() + ")");
  if (is_among(c, U"¹²³⁴⁻")) return cause + "; write a power as x^2";
  if (is_among(c, U";%")) {
    return cause + "; each entry has its own line, and a comment starts with #";
  }
  if (is_among(c, U"&|!")) return cause + "; write and, or, not, and abs(a) for |a|";
  if (is_among(c, U"{}")) return cause + "; group with ( )";
  if (c == ':') return cause + "; an entry is name = value";
  if (c == '.') return cause + "; for grad(u).x write grad(u)[0]";
  return cause;
}

}  // namespace

bool Token::is_keyword(std::string_view keyword) const {
  return kind == Kind::name && lower_case(text) == keyword;
}

std::string Token::describe() const {
  return kind == Kind::end ? "the end of the entry" : quote(text);
}

char32_t Lexer::peek(int ahead) const {
  char32_t c = 0;
  std::size_t position = position_;
  for (int i = 0; i <= ahead && c != '\n'; ++i) {
    c = position < source_->text.size() ? next_character(source_->text, position) : '\n';
  }
  return plain_form(c);
}

void Lexer::take(std::string& text) {
  constexpr std::array ligatures{"ff", "fi", "fl", "ffi", "ffl"};
  const char32_t c = plain_form(next_character(source_->text, position_));
  if (is_between(c, U'ﬀ', U'ﬄ')) {
    text += ligatures[c - U'ﬀ'];
  } else {
    append_character(text, c);
  }
}

bool Lexer::skip_spaces() {
  std::string spaces;
  while (peek() == ' ') take(spaces);
  return !spaces.empty();
}

Token Lexer::next() {
  const std::size_t before = position_;
  skip_spaces();
  Token token{Token::Kind::end, "", {source_, position_}};
  if (is_among(peek(), U"\n#")) {
    token.place.offset = position_ = before;
  } else if (is_letter(peek())) {
    token.kind = Token::Kind::name;
    while (is_letter(peek()) || is_digit(peek()) || (peek() == '.' && is_letter(peek(1)))) {
      take(token.text);
    }
  } else if (is_digit(peek()) || (peek() == '.' && is_digit(peek(1)))) {
    read_number(token);
  } else if (is_among(peek(), U"\"'")) {
    read_quoted(token);
  } else {
    read_sign(token);
  }
  return token;
}

namespace {

/// Only a memory size may have a unit, as in 500M.
bool may_have_unit(Place number) {
  const std::string_view before = std::string_view(number.source->text).substr(0, number.offset);
  return number.source->name == "--max-memory" ||
         lower_case(trim(before.substr(before.rfind('\n') + 1))).starts_with("max_memory");
}

}  // namespace

void Lexer::read_number(Token& token) {
  token.kind = Token::Kind::number;
  while (is_digit(peek()) || peek() == '.') take(token.text);
  if (is_among(peek(), U"eE") && is_digit(peek(is_among(peek(1), U"+-") ? 2 : 1))) {
    take(token.text);
    take(token.text);
    while (is_digit(peek()) || peek() == '.') take(token.text);
  }
  const char* end = token.text.data() + token.text.size();
  const auto [stop, error] = read_decimal(token.text.data(), end, token.number);
  if (stop != end) throw PlacedError(token.place, quote(token.text) + " is not a number");
  if (error != std::errc{}) {
    throw PlacedError(token.place, quote(token.text) + " is beyond the range of double precision");
  }
  if (is_among(peek(), U"jJ") && !is_letter(peek(1)) && !is_digit(peek(1))) {
    token.is_imaginary = true;
    return take(token.text);
  }
  if (!is_letter(peek()) || may_have_unit(token.place)) return;
  if (is_among(peek(), U"dD") && is_digit(peek(is_among(peek(1), U"+-") ? 2 : 1))) {
    throw PlacedError(token.place, "an exponent is written with e, as in 1e-3, not with d");
  }
  const Token name = next();
  throw PlacedError(
      name.place,
      quote(token.text + name.text) + " is neither a number nor a name; for a product write " +
          quote(token.text + "*" + name.text) +
          (name.text == "i" ? ", and for an imaginary number " + quote(token.text + "j") : ""));
}

void Lexer::read_quoted(Token& token) {
  token.kind = Token::Kind::quoted;
  const char32_t mark = peek();
  std::string marks;
  take(marks);
  const std::size_t start = position_;
  while (peek() != mark) {
    if (peek() == '\n') throw PlacedError(token.place, "this quote is never closed");
    take(marks);
  }
  token.text = source_->text.substr(start, position_ - start);
  take(marks);
}

void Lexer::read_sign(Token& token) {
  token.kind = Token::Kind::sign;
  const char32_t c = peek();
  if (c == '/' && peek(1) == '/') {
    throw PlacedError(token.place, "a comment starts with #, not with //");
  }
  const bool is_pair = (is_among(c, U"<>=!") && peek(1) == '=') || (c == '*' && peek(1) == '*');
  if (!is_pair && !is_among(c, U"+-*/^()[],<>=≤≥≠")) {
    throw PlacedError(token.place, describe_stray(c));
  }
  take(token.text);
  if (is_pair) take(token.text);
  for (const auto& [variant, sign] :
       {std::pair{"**", "^"}, {"≤", "<="}, {"≥", ">="}, {"≠", "!="}}) {
    if (token.text == variant) token.text = sign;
  }
}

Token Lexer::rest_of_line() {
  skip_spaces();
  if (is_among(peek(), U"\"'\n#")) return next();
  const std::size_t start = position_;
  std::size_t end = start;
  for (std::string taken; !is_among(peek(), U"\n#");) {
    take(taken);
    if (taken.back() != ' ') end = position_;
  }
  return {Token::Kind::quoted, source_->text.substr(start, end - start), {source_, start}};
}

std::string as_keyword(std::span<const Token> tokens) {
  std::string word;
  for (const Token& token : tokens) {
    const bool joins =
        word.empty() || word.back() == '-' || token.is("-") || token.kind == Token::Kind::end;
    word += (joins ? "" : " ") + token.text;
  }
  return lower_case(word);
}

}  // namespace pudwr::app
