// Builds JSON arrays and objects from texts that are already encoded.
#pragma once

#include <optional>

#include "pudwr/text.hpp"

namespace pudwr::app {

using JsonMembers = std::vector<std::pair<std::string, std::string>>;

inline std::string json_array(const std::vector<std::string>& items,
                              std::string_view separator = ", ") {
  return "[" + join(items, separator) + "]";
}

inline std::string json_strings(std::vector<std::string> texts) {
  for (std::string& text : texts) text = json_string(text);
  return json_array(texts);
}

inline std::string json_object(const JsonMembers& members, std::string_view separator = ", ") {
  std::vector<std::string> items;
  for (const auto& [name, value] : members) {
    items.push_back(json_string(name) + ": " + value);
  }
  return "{" + join(items, separator) + "}";
}

inline std::string json_optional(std::optional<double> number) {
  return number ? json_number(*number) : "null";
}

}  // namespace pudwr::app
