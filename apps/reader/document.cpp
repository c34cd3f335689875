#include "apps/reader/document.hpp"

#include <algorithm>

#include "apps/reader/limits.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

using Line = std::vector<Token>;  // with its end token

Line read_line(Lexer lexer, bool may_hold_path) {
  Line line{lexer.next()};
  while (line.back().kind != Token::Kind::end) {
    const bool path_follows = may_hold_path && line.size() == 2 &&
                              (line[0].is_keyword("file") || line[0].is_keyword("bundled")) &&
                              line[1].is("=");
    line.push_back(path_follows ? lexer.rest_of_line() : lexer.next());
  }
  return line;
}

Line::const_iterator find_equals(const Line& line) {
  return std::ranges::find_if(line, [](const Token& token) { return token.is("="); });
}

bool is_heading(const Line& line) {
  return line.size() >= 4 && line[0].is("[") && line[1].kind == Token::Kind::name &&
         line[2].is("]");
}

Entry split_entry(const Line& line) {
  const auto equals = find_equals(line);
  if (equals == line.end()) throw PlacedError(line.front().place, "expected 'name = value'");
  if (equals == line.begin()) throw PlacedError(equals->place, "a name is missing before '='");
  Entry entry{{line.begin(), equals}, {equals + 1, line.end()}};
  entry.key.push_back({Token::Kind::end, "", equals->place});
  return entry;
}

/// Takes a file's lines in turn, and joins those that continue an entry.
class SectionBuilder {
 public:
  bool is_in_mesh() const { return name_ == "mesh"; }

  void add(const Line& line, bool indented) {
    const bool starts_anew = is_heading(line) || find_equals(line) != line.end();
    if (starts_anew) require_closed_brackets();
    if (is_heading(line)) {
      start_section(line);
      return;
    }
    if (name_.empty()) {
      throw PlacedError(line[0].place,
                        "expected a section, such as [mesh], before the first entry");
    }
    std::vector<Entry>& entries = sections_[name_].entries;
    if (starts_anew) {
      if (std::ssize(entries) == max_entries_in_section) {
        throw PlacedError(line[0].place, "a section may have at most " +
                                             std::to_string(max_entries_in_section) + " entries");
      }
      entries.push_back(split_entry(line));
    } else if (!entries.empty() && (indented || !open_.empty())) {
      entries.back().value.pop_back();
      entries.back().value.insert(entries.back().value.end(), line.begin(), line.end());
    } else {
      throw PlacedError(
          line[0].place,
          line[0].is("[") ? "expected a section's name in brackets, such as [mesh]"
          : name_ == "constraints"
              ? "a constraint needs a name, as in 'force = u <= 2'"
              : "expected 'name = value'; to continue the line before, indent this one");
    }
    follow_brackets(line);
  }

  std::map<std::string, Section> finish() {
    require_closed_brackets();
    return std::move(sections_);
  }

 private:
  void start_section(const Line& line) {
    static const std::vector<std::string> names{
        "definitions", "mesh",     "regions", "boundaries", "interfaces", "points",
        "curves",      "periodic", "tables",  "fields",     "equation",   "dirichlet",
        "initial",     "time",     "goals",   "outputs",    "weights",    "reference",
        "adapt",       "shapes",   "find",    "constraints"};
    name_ = lower_case(line[1].text);
    if (std::ranges::count(names, name_) == 0) {
      throw PlacedError(line[1].place,
                        "unknown section " + quote(line[1].text) + suggest(name_, names));
    }
    if (line.size() > 4) {
      throw PlacedError(line[3].place, "a section's name stands alone on its line");
    }
    sections_.emplace(name_, Section{line[0].place, {}});
  }

  void follow_brackets(const Line& line) {
    for (const Token& token : line) {
      if (token.is("(") || token.is("[")) open_.push_back(token);
      if ((token.is(")") || token.is("]")) && !open_.empty()) open_.pop_back();
    }
  }

  void require_closed_brackets() const {
    if (!open_.empty()) {
      throw PlacedError(open_.back().place,
                        "this " + quote(open_.back().text) + " is never closed");
    }
  }

  std::map<std::string, Section> sections_;
  std::string name_;
  std::vector<Token> open_;
};

}  // namespace

const std::string& Entry::name() const {
  const bool is_name = (key[0].kind == Token::Kind::name && !key[0].has_dot()) ||
                       (key[0].kind == Token::Kind::quoted && !key[0].text.empty());
  if (is_name && key.size() == 2) return key[0].text;
  const Token& stray = key[is_name ? 1 : 0];
  throw PlacedError(
      stray.place,
      "expected one name before '=', of letters, digits and _, but found " + stray.describe());
}

Document::Document(const Source& source) : source_(&source) {
  SectionBuilder builder;
  for (std::size_t start = 0; start < source.text.size();) {
    Lexer lexer({&source, start});
    const bool indented = lexer.skip_spaces();
    const Line line = read_line(lexer, builder.is_in_mesh());
    if (line.size() > 1) builder.add(line, indented);
    start = std::min(source.text.find('\n', start), source.text.size()) + 1;
  }
  sections_ = builder.finish();
}

const std::vector<Entry>& Document::entries(const std::string& section) const {
  static const std::vector<Entry> none;
  return sections_.contains(section) ? sections_.at(section).entries : none;
}

const Section& Document::required(const std::string& section, const std::string& example) const {
  if (!entries(section).empty()) return sections_.at(section);
  throw InputError(source_->name + ": the section [" + section +
                   "] is missing or empty; it needs an entry such as " + quote(example));
}

Entry read_entry(const Source& source) { return split_entry(read_value(source)); }

std::vector<Token> read_value(const Source& source) {
  if (const std::size_t end = source.text.find('\n'); end != std::string::npos) {
    throw PlacedError({&source, end}, "expected one line");
  }
  return read_line(Lexer({&source, 0}), false);
}

std::map<std::string, const Entry*> by_keyword(const std::vector<Entry>& entries,
                                               const std::vector<std::string>& keys) {
  std::map<std::string, const Entry*> found;
  for (const Entry& entry : entries) {
    std::string key = as_keyword(entry.key);
    std::ranges::replace(key, '-', '_');
    if (std::ranges::count(keys, key) == 0) {
      throw PlacedError(entry.place(), "unknown key " + quote(key) + suggest(key, keys));
    }
    if (!found.emplace(key, &entry).second) {
      refuse_repeat(quote(key), entry.place(), found[key]->place());
    }
  }
  return found;
}

void require_distinct_names(const std::vector<Entry>& entries) {
  std::map<std::string, Place> places;
  for (const Entry& entry : entries) {
    const std::string& name = entry.key[0].text;
    if (!places.emplace(name, entry.place()).second) {
      refuse_repeat(quote(name), entry.place(), places[name]);
    }
  }
}

void refuse_repeat(const std::string& what, Place again, Place first) {
  throw PlacedError(again,
                    what + " is given twice: here and on line " + std::to_string(first.line()));
}

}  // namespace pudwr::app
