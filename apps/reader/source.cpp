#include "apps/reader/source.hpp"

#include <algorithm>

#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

std::size_t start_of_line(Place place) {
  return place.offset == 0 ? 0 : place.source->text.rfind('\n', place.offset - 1) + 1;
}

std::size_t characters_before(Place place) {
  const std::size_t start = start_of_line(place);
  return count_characters(std::string_view(place.source->text).substr(start, place.offset - start));
}

/// The source line, or an excerpt if it is long, with a caret below the place.
std::string excerpt(Place place) {
  constexpr std::size_t reach = 100;
  const std::string& text = place.source->text;
  const std::size_t column = characters_before(place);
  const std::size_t first = column > reach ? column - reach / 2 : 0;
  std::string line;
  std::size_t position = start_of_line(place);
  for (std::size_t i = 0; position < text.size() && text[position] != '\n' && i < column + reach;
       ++i) {
    const char32_t character = next_character(text, position);
    const bool is_control = character < 0x20 || (character >= 0x7F && character < 0xA0);
    if (i >= first) append_character(line, is_control ? ' ' : character);
  }
  return "\n    " + line + "\n    " + std::string(column - first, ' ') + "^";
}

}  // namespace

int Place::line() const {
  return 1 + static_cast<int>(
                 std::ranges::count(std::string_view(source->text).substr(0, offset), '\n'));
}

std::string Place::label() const {
  return source->name + ":" + std::to_string(line()) + ":" +
         std::to_string(characters_before(*this) + 1);
}

PlacedError::PlacedError(Place place, const std::string& cause)
    : InputError(place.label() + ": " + cause + excerpt(place)) {}

}  // namespace pudwr::app
