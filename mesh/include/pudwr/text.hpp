// Utilities for wording, reading and writing text, for programs that add messages or files of their
// own. pudwr.hpp does not include this.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "pudwr/mesh.hpp"

namespace pudwr {

// The wording of messages.

/// The text in single quotes, shortened if it is very long.
std::string quote(std::string_view text);
std::string join(const std::vector<std::string>& words, std::string_view separator = ", ");
std::string lower_case(std::string_view text);
std::string_view trim(std::string_view text);

std::string to_text(double number, int significant_digits = 6);
std::string to_text(Point point);

/// The shortest text that reads back as the same number.
std::string to_exact_text(double number);

/// "; did you mean 'x'?" if a candidate is close to the word, else nothing.
std::string did_you_mean(std::string_view word, const std::vector<std::string>& candidates);
/// The same, but lists the candidates if none is close.
std::string suggest(std::string_view word, const std::vector<std::string>& candidates);

// Reading files, and decoding them to UTF-8.

/// Throws InputError if the file cannot be read or is longer than `max_bytes`.
std::string read_file(const std::filesystem::path& file, std::int64_t max_bytes);

/// Returns valid UTF-8 unchanged, and reads anything else as Windows-1252.
std::string to_utf8(std::string_view bytes);
/// As to_utf8, but it also reads UTF-16, drops byte-order marks, and makes all line ends "\n".
std::string decode_text(std::string_view bytes);

/// Returns the character at `position` of UTF-8 text, and moves past it.
char32_t next_character(std::string_view text, std::size_t& position);
void append_character(std::string& text, char32_t character);
std::size_t count_characters(std::string_view text);

// Escaping and encoding of text and bytes for the files that pudwr writes.

/// For the text and attribute values of XML and HTML.
std::string escape_markup(std::string_view bytes);
/// A JSON string with its quotes, safe inside an HTML script element too.
std::string json_string(std::string_view bytes);
/// A JSON number, or null if it is not finite.
std::string json_number(double number);
/// A CSV field, quoted where needed, that a spreadsheet never reads as a formula.
std::string csv_field(std::string_view text);
std::string base64(std::span<const std::byte> bytes);

// Files that are replaced whole or not at all.

/// Writes beside the target and renames on commit(). Failures throw ComputationError and leave
/// the target as it was.
class AtomicFile {
 public:
  explicit AtomicFile(std::filesystem::path target);
  ~AtomicFile();
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;

  AtomicFile& operator<<(std::string_view text);
  void commit();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path target_;
  std::filesystem::path draft_;
  std::FILE* file_;
};

void replace_file(const std::filesystem::path& target, std::string_view contents);

}  // namespace pudwr
