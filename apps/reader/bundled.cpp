#include "apps/reader/bundled.hpp"

#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {

std::vector<std::string> bundled_problems() {
  std::vector<std::string> names;
  for (const auto& [name, text] : embedded_files()) {
    if (name.ends_with(".ini")) names.push_back(name.substr(0, name.rfind('.')));
  }
  return names;
}

std::vector<std::string> bundled_meshes() {
  std::vector<std::string> names;
  for (const auto& [name, text] : embedded_files()) {
    if (name.ends_with(".msh")) names.push_back(name);
  }
  return names;
}

std::string_view bundled_text(const std::string& name) {
  for (const std::string& file : {name + ".ini", name}) {
    if (embedded_files().contains(file)) return embedded_files().at(file);
  }
  throw InputError("there is no bundled problem " + quote(name) +
                   suggest(name, bundled_problems()));
}

}  // namespace pudwr::app
