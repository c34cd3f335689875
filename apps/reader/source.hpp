// Positions in a problem file, and errors that point at them.
#pragma once

#include <string>

#include "pudwr/error.hpp"

namespace pudwr::app {

/// A file, or the value of a command-line option, in UTF-8.
struct Source {
  std::string name;
  std::string text;
};

struct Place {
  const Source* source = nullptr;
  std::size_t offset = 0;

  int line() const;
  /// "file:line:column"
  std::string label() const;
};

/// "file:line:column: cause", then that line with a caret under the place.
class PlacedError : public InputError {
 public:
  PlacedError(Place place, const std::string& cause);
};

/// Calls a function, and attaches the position to any InputError that has none yet.
template <class Function>
auto blame(Place place, Function function) {
  try {
    return function();
  } catch (const PlacedError&) {
    throw;
  } catch (const InputError& error) {
    throw PlacedError(place, error.what());
  }
}

}  // namespace pudwr::app
