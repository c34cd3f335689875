#include <cmath>

#include "pudwr/text.hpp"

namespace pudwr {

std::string escape_markup(std::string_view bytes) {
  const std::string text = to_utf8(bytes);
  std::string escaped;
  for (std::size_t i = 0; i < text.size();) {
    const char32_t c = next_character(text, i);
    if (std::u32string_view(U"<>&\"'").find(c) != std::u32string_view::npos) {
      escaped += "&#" + std::to_string(c) + ";";
    } else {
      const bool illegal_in_xml = (c < ' ' && c != '\n' && c != '\t') || c == 0xFFFE || c == 0xFFFF;
      append_character(escaped, illegal_in_xml ? U'\uFFFD' : c);
    }
  }
  return escaped;
}

std::string json_string(std::string_view bytes) {
  const std::string text = to_utf8(bytes);
  constexpr std::string_view hex = "0123456789abcdef";
  std::string escaped = "\"";
  for (std::size_t i = 0; i < text.size();) {
    const char32_t c = next_character(text, i);
    if (c == '\n') {
      escaped += "\\n";
    } else if (c < ' ' || c == '<') {
      escaped += {'\\', 'u', '0', '0', hex[c / 16], hex[c % 16]};
    } else {
      if (c == '"' || c == '\\') escaped += '\\';
      append_character(escaped, c);
    }
  }
  return escaped + '"';
}

std::string json_number(double number) {
  return std::isfinite(number) ? to_exact_text(number) : "null";
}

std::string csv_field(std::string_view text) {
  std::string field = text.find_first_of("=+-@\t\r") == 0 ? "'" : "";
  for (const char c : text) field.append(c == '"' ? 2 : 1, c);
  return text.find_first_of(",\"\n\r") == std::string_view::npos ? field : '"' + field + '"';
}

std::string base64(std::span<const std::byte> bytes) {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  const std::size_t size = bytes.size();
  const auto byte = [&](std::size_t i) {
    return i < size ? std::to_integer<unsigned>(bytes[i]) : 0;
  };
  std::string text((size + 2) / 3 * 4, '=');
  char* next = text.data();
  for (std::size_t i = 0; i < size; i += 3) {
    const unsigned group = byte(i) << 16 | byte(i + 1) << 8 | byte(i + 2);
    for (const int shift : {18, 12, 6, 0}) *next++ = digits[group >> shift & 63];
  }
  const std::size_t padding = (3 - size % 3) % 3;
  return text.replace(text.size() - padding, padding, padding, '=');
}

}  // namespace pudwr
