#include <iconv.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <new>

#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr {
namespace {

struct Conversion {
  std::string text;
  bool is_valid = true;
};

/// Converts to UTF-8. Each invalid code unit becomes the replacement character.
Conversion convert(std::string_view bytes, const std::string& encoding, std::size_t unit_bytes) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (std::bit_cast<std::intptr_t>(converter) == -1) {
    if (errno == ENOMEM) throw std::bad_alloc();
    throw Error("iconv cannot read " + encoding);
  }
  Conversion result;
  char* input = const_cast<char*>(bytes.data());
  for (std::size_t left = bytes.size(); left >= unit_bytes;) {
    std::array<char, 4096> block{};
    char* output = block.data();
    std::size_t room = block.size();
    const bool has_failed =
        iconv(converter, &input, &left, &output, &room) == SIZE_MAX && errno != E2BIG;
    result.text.append(block.data(), output);
    if (!has_failed) continue;
    result.text += "\uFFFD";
    result.is_valid = false;
    input += unit_bytes;
    left -= unit_bytes;
  }
  iconv_close(converter);
  return result;
}

/// UTF-16 is recognised by its byte-order mark, or by the zero byte of a first ASCII character.
std::string from_any_encoding(std::string_view bytes) {
  if (bytes.size() < 2) return to_utf8(bytes);
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return convert(bytes, "UTF-16BE", 2).text;
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') return convert(bytes, "UTF-16LE", 2).text;
  return to_utf8(bytes);
}

}  // namespace

std::string read_file(const std::filesystem::path& file, std::int64_t max_bytes) {
  const auto refuse = [&](const std::string& cause) {
    return InputError("cannot read " + quote(file.string()) + ": " + cause);
  };
  const std::string too_long =
      "it is over the limit of " + std::to_string(max_bytes >> 20) + " MiB";
  std::error_code unknown;
  if (std::filesystem::is_directory(file, unknown)) throw refuse("it is a folder");
  const std::uintmax_t size = std::filesystem::file_size(file, unknown);
  if (!unknown && size > static_cast<std::uintmax_t>(max_bytes)) throw refuse(too_long);
  std::ifstream stream(file, std::ios::binary);
  if (!stream) throw refuse(std::strerror(errno));
  std::string bytes;
  std::array<char, 65536> block{};
  while (stream) {  // read in blocks, since a pipe's size is unknown
    stream.read(block.data(), block.size());
    bytes.append(block.data(), stream.gcount());
    if (std::ssize(bytes) > max_bytes) throw refuse(too_long);
  }
  if (stream.bad()) throw refuse(std::strerror(errno));
  return bytes;
}

std::string to_utf8(std::string_view bytes) {
  // ASCII bypasses iconv, which allocates large buffers: the out-of-memory message is converted
  // here too.
  if (std::ranges::all_of(bytes, [](unsigned char byte) { return byte < 0x80; })) {
    return std::string(bytes);
  }
  Conversion utf8 = convert(bytes, "UTF-8", 1);
  return utf8.is_valid ? std::move(utf8.text) : convert(bytes, "WINDOWS-1252", 1).text;
}

std::string decode_text(std::string_view bytes) {
  constexpr std::string_view byte_order_mark = "\uFEFF";
  const std::string decoded = from_any_encoding(bytes);
  std::string text;
  for (std::string_view rest = decoded; !rest.empty();) {
    const bool is_mark = rest.starts_with(byte_order_mark);
    if (!is_mark && !rest.starts_with("\r\n")) text += rest[0] == '\r' ? '\n' : rest[0];
    rest.remove_prefix(is_mark ? byte_order_mark.size() : 1);
  }
  return text;
}

char32_t next_character(std::string_view text, std::size_t& position) {
  const auto lead = static_cast<unsigned char>(text[position++]);
  const int length = std::countl_one(lead);
  char32_t c = lead & (0x7F >> length);
  for (int i = 1; i < length && position < text.size(); ++i) c = c << 6 | (text[position++] & 0x3F);
  return c > 0x10FFFF ? U'\uFFFD' : c;
}

void append_character(std::string& text, char32_t character) {
  const int more = character < 0x80 ? 0 : character < 0x800 ? 1 : character < 0x10000 ? 2 : 3;
  constexpr std::array<char32_t, 4> lead{0, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead[more] | character >> 6 * more);
  for (int i = more - 1; i >= 0; --i) text += static_cast<char>(0x80 | (character >> 6 * i & 0x3F));
}

std::size_t count_characters(std::string_view text) {
  return std::count_if(text.begin(), text.end(), [](char byte) { return (byte & 0xC0) != 0x80; });
}

}  // namespace pudwr
