#include "pudwr/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>

namespace pudwr {
namespace {

constexpr std::size_t longest_quote = 160;

/// The edit distance of two strings, in which swapping two adjacent characters counts as one edit.
std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::vector<std::size_t>> d(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      d[i][j] = i + j;
      if (i == 0 || j == 0) continue;
      const std::size_t change = a[i - 1] == b[j - 1] ? 0 : 1;
      d[i][j] = std::min({d[i - 1][j] + 1, d[i][j - 1] + 1, d[i - 1][j - 1] + change});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        d[i][j] = std::min(d[i][j], d[i - 2][j - 2] + 1);
      }
    }
  }
  return d[a.size()][b.size()];
}

}  // namespace

std::string quote(std::string_view text) {
  if (text.size() <= longest_quote) return "'" + std::string(text) + "'";
  std::size_t end = longest_quote;
  while (end > 0 && (text[end] & 0xC0) == 0x80) --end;  // do not cut a UTF-8 sequence in two
  return "'" + std::string(text.substr(0, end)) + "...'";
}

std::string join(const std::vector<std::string>& words, std::string_view separator) {
  std::string text;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i > 0) text += separator;
    text += words[i];
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string_view trim(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\r\n") + 1 - first);
}

std::string to_text(double number, int significant_digits) {
  std::array<char, 40> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), number,
                                     std::chars_format::general, significant_digits)
                           .ptr};
}

std::string to_exact_text(double number) {
  std::array<char, 40> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), number).ptr};
}

std::string did_you_mean(std::string_view word, const std::vector<std::string>& candidates) {
  const std::string* best = nullptr;
  std::size_t best_distance = word.size() < 3 ? 1 : word.size() < 6 ? 2 : 3;
  for (const std::string& candidate : candidates) {
    if (std::max(word.size(), candidate.size()) > longest_quote) continue;
    const std::size_t distance = edit_distance(lower_case(word), lower_case(candidate));
    if (distance < best_distance) {
      best = &candidate;
      best_distance = distance;
    }
  }
  return best == nullptr ? "" : "; did you mean " + quote(*best) + "?";
}

std::string suggest(std::string_view word, const std::vector<std::string>& candidates) {
  std::string close = did_you_mean(word, candidates);
  if (!close.empty() || candidates.empty() || candidates.size() > 40) return close;
  return "; the choices are " + join(candidates);
}

std::string to_text(Point point) {
  return "(" + to_text(point.x, 10) + ", " + to_text(point.y, 10) + ")";
}

}  // namespace pudwr
