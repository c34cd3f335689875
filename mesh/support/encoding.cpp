
#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>

#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr {
namespace {

constexpr char32_t byte_order_mark = 0xFEFF;
constexpr char32_t replacement_character = 0xFFFD;

bool is_surrogate(char32_t c) { return c >= 0xD800 && c < 0xE000; }

char32_t from_windows_1252(unsigned char byte) {
  constexpr std::u16string_view from_0x80 =
      u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  return byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : byte;
}

std::string from_utf16(std::string_view bytes, bool big_endian) {
  const auto unit = [&](std::size_t i) -> char32_t {
    const auto first = static_cast<unsigned char>(bytes[i]);
    const auto second = static_cast<unsigned char>(bytes[i + 1]);
    return big_endian ? first << 8 | second : second << 8 | first;
  };
  std::string text;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    char32_t c = unit(i);
    if (c >> 10 == 0x36 && i + 3 < bytes.size() && unit(i + 2) >> 10 == 0x37) {
      i += 2;
      c = 0x10000 + ((c & 0x3FF) << 10) + (unit(i) & 0x3FF);
    }
    append_character(text, is_surrogate(c) ? replacement_character : c);
  }
  return text;
}

std::string normalise(std::string_view bytes) {
  std::string text;
  text.reserve(bytes.size());
  for (std::size_t i = 0; i < bytes.size();) {
    const char32_t c = next_character(bytes, i);
    const bool line_feed_follows = i < bytes.size() && bytes[i] == '\n';
    if (c == byte_order_mark || (c == '\r' && line_feed_follows)) continue;
    append_character(text, c == '\r' ? '\n' : c);
  }
  return text;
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
  while (stream) {  // a pipe has no size to go by
    stream.read(block.data(), block.size());
    bytes.append(block.data(), stream.gcount());
    if (std::ssize(bytes) > max_bytes) throw refuse(too_long);
  }
  if (stream.bad()) throw refuse(std::strerror(errno));
  return bytes;
}

std::string decode_text(std::string_view bytes) {
  if (bytes.size() < 2) return normalise(bytes);
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return normalise(from_utf16(bytes, true));
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') return normalise(from_utf16(bytes, false));
  return normalise(bytes);
}

char32_t next_character(std::string_view text, std::size_t& position) {
  const auto lead = static_cast<unsigned char>(text[position++]);
  const std::size_t more = lead >= 0xF8   ? 0
                           : lead >= 0xF0 ? 3
                           : lead >= 0xE0 ? 2
                           : lead >= 0xC0 ? 1
                                          : 0;
  if (more == 0 || position + more > text.size()) return from_windows_1252(lead);
  char32_t c = lead & (0x3F >> more);
  for (const char byte : text.substr(position, more)) {
    if ((byte & 0xC0) != 0x80) return from_windows_1252(lead);
    c = c << 6 | (byte & 0x3F);
  }
  constexpr std::array<char32_t, 4> smallest{0, 0x80, 0x800, 0x10000};
  if (c < smallest[more] || c > 0x10FFFF || is_surrogate(c)) return from_windows_1252(lead);
  position += more;
  return c;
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
