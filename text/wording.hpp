// Wording that every layer's messages share.
#pragma once

#include <string>
#include <string_view>
#include <vector>



namespace pudwr::detail {

/// In single quotes; cut short if very long.
std::string quote(std::string_view text);
std::string join(const std::vector<std::string>& words, std::string_view separator = ", ");
std::string lower_case(std::string_view text);
std::string_view trim(std::string_view text);

std::string to_text(double number, int significant_digits = 6);

/// The shortest text that reads back as the same number.
std::string to_exact_text(double number);

/// "; did you mean 'x'?" if a candidate is close to the word, else nothing.
std::string did_you_mean(std::string_view word, const std::vector<std::string>& candidates);
/// The same, but lists the candidates if none is close.
std::string suggest(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace pudwr::detail
