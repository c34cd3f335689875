// Files in, UTF-8 out: the one place that knows how editors save text.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace pudwr::detail {

/// Throws InputError if the file cannot be read or is longer than `max_bytes`.
std::string read_file(const std::filesystem::path& file, std::int64_t max_bytes);

/// Valid UTF-8 with "\n" line ends, from UTF-8 or UTF-16 with or without a byte-order mark.
/// Bytes that are not UTF-8 are taken as Windows-1252.
std::string decode_text(std::string_view bytes);

/// Takes the character at `position` and moves past it.
char32_t next_character(std::string_view text, std::size_t& position);
void append_character(std::string& text, char32_t character);
std::size_t count_characters(std::string_view text);

}  // namespace pudwr::detail
