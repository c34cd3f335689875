#include "mesh/gmsh/stream.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>

#include "mesh/editing/limits.hpp"
#include "pudwr/decimal.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

constexpr std::string_view blanks = " \t\r\n";
constexpr const char* cut_short = "the file ends in the middle of a section; was it cut short?";

}  // namespace

std::string_view GmshStream::line() {
  const std::size_t start = std::min(bytes_.find_first_not_of(blanks, position_), bytes_.size());
  position_ = std::min(bytes_.find('\n', start), bytes_.size());
  const std::string_view text = trim(bytes_.substr(start, position_ - start));
  if (position_ < bytes_.size()) ++position_;
  return text;
}

void GmshStream::skip_section(std::string_view name) {
  const std::size_t end = bytes_.find("$End" + std::string(name), position_);
  if (end == std::string_view::npos) fail(cut_short);
  position_ = end;
  line();
}

void GmshStream::expect_end_of(std::string_view name) {
  const std::string marker = "$End" + std::string(name);
  const std::string_view found = line();
  if (found.empty()) fail(cut_short);
  if (found != marker) fail("expected " + marker + ": the section holds more than its header says");
}

void GmshStream::read_byte_order() {
  const int one = integer();
  swap_bytes_ = one == 1 << 24;
  if (one != 1 && !swap_bytes_) fail("the binary header is damaged; was the file copied as text?");
}

template <class Number>
Number GmshStream::read() {
  if (binary_) {
    std::array<char, sizeof(Number)> raw{};
    if (bytes_.size() - position_ < raw.size()) fail(cut_short);
    position_ += bytes_.copy(raw.data(), raw.size(), position_);
    if (swap_bytes_) std::reverse(raw.begin(), raw.end());
    return std::bit_cast<Number>(raw);
  }
  const std::size_t start = bytes_.find_first_not_of(blanks, position_);
  if (start == std::string_view::npos) fail(cut_short);
  position_ = std::min(bytes_.find_first_of(blanks, start), bytes_.size());
  const std::string_view word = bytes_.substr(start, position_ - start);
  if (word.starts_with("$End")) fail("the section holds less than its header says");
  Number number{};
  const char* last = word.data() + word.size();
  const char* first = word.data() + (word[0] == '+' ? 1 : 0);
  std::from_chars_result result{};
  if constexpr (std::is_integral_v<Number>) {
    result = std::from_chars(first, last, number);
  } else {
    result = read_decimal(first, last, number);
  }
  if (result.ec != std::errc() || result.ptr != last) {
    fail(std::string("expected ") + (std::is_integral_v<Number> ? "a whole number" : "a number") +
         ", found " + quote(decode_text(word)));
  }
  return number;
}

int GmshStream::integer() { return read<std::int32_t>(); }

std::int64_t GmshStream::wide_integer() { return read<std::int64_t>(); }

double GmshStream::real() { return read<double>(); }

std::vector<int> GmshStream::integers(std::int64_t count) {
  std::vector<int> numbers(checked(count, "tags"));
  for (int& number : numbers) number = integer();
  return numbers;
}

void GmshStream::skip_reals(int count) {
  for (int i = 0; i < count; ++i) real();
}

std::int64_t GmshStream::checked(std::int64_t count, const std::string& items) const {
  const bool fits = count >= 0 && count <= static_cast<std::int64_t>(bytes_.size() - position_) / 2;
  if (fits && count <= max_mesh_nodes) return count;
  fail("the header promises " + std::to_string(count) + " " + items + ", " +
       (fits ? "over the limit of " + std::to_string(max_mesh_nodes)
             : "which the file cannot hold"));
}

void GmshStream::fail(const std::string& cause) const {
  const std::string_view before = bytes_.substr(0, position_ > 0 ? position_ - 1 : 0);
  throw InputError(
      (binary_ ? "byte " + std::to_string(position_)
               : "line " + std::to_string(1 + std::count(before.begin(), before.end(), '\n'))) +
      ": " + cause);
}

}  // namespace pudwr::detail
