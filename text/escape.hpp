// Encodings that keep the user's text text, and bytes bytes, inside the files we write.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace pudwr::detail {

/// For the text and attribute values of XML and HTML.
std::string escape_markup(std::string_view text);
/// A JSON string with its quotes, safe inside an HTML script element too.
std::string json_string(std::string_view text);
/// null if not finite.
std::string json_number(double number);
/// Quoted where needed, and never read as a formula by a spreadsheet.
std::string csv_field(std::string_view text);
std::string base64(std::span<const std::byte> bytes);

}  // namespace pudwr::detail
