// The keys of [adapt], which are also options of the command line. One table describes them to the
// reader, the help and the summary.
#pragma once

#include "apps/reader/scope.hpp"
#include "pudwr/options.hpp"

namespace pudwr::app {

std::vector<std::string> adapt_keys();
/// Whether the key still has an effect when the user asks for a number of digits.
bool applies_with_digits(const std::string& key);

/// "--max-dofs" for "max_dofs".
std::string option_name(std::string key);
/// The lines of `pudwr --help` for the keys that apply when digits are asked for, or for the
/// others.
std::string help_on_keys(bool serving_digits);

/// Builds the Options from the tokens of each key's value. Throws PlacedError.
Options read_options(const std::map<std::string, std::vector<Token>>& values, Scope& scope);

/// The options to report, as pairs of key and value in the syntax of a problem file.
std::vector<std::pair<std::string, std::string>> describe_options(const Options& options);

/// A memory size in bytes, from "500M" or "4 GiB".
double read_size(std::span<const Token> value);

}  // namespace pudwr::app
