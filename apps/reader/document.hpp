// A problem file split into sections and entries, which are not yet interpreted.
#pragma once

#include <map>

#include "apps/reader/tokens.hpp"

namespace pudwr::app {

/// key = value. Each side ends with a token of the kind `end`.
struct Entry {
  std::vector<Token> key;
  std::vector<Token> value;

  Place place() const { return key.front().place; }
  Place value_place() const { return value.front().place; }
  /// The key, which must be one name, or one text in quotes.
  const std::string& name() const;
};

struct Section {
  Place place;
  std::vector<Entry> entries;
};

class Document {
 public:
  /// The source must outlive the document. Throws PlacedError.
  explicit Document(const Source& source);

  /// The entries of a section; empty if the section is absent.
  const std::vector<Entry>& entries(const std::string& section) const;
  /// Returns a section. Throws InputError, showing `example`, if it is absent or empty.
  const Section& required(const std::string& section, const std::string& example) const;
  const std::map<std::string, Section>& sections() const { return sections_; }

 private:
  const Source* source_;
  std::map<std::string, Section> sections_;
};

/// Parses a source that consists of one entry, such as the value of --set.
Entry read_entry(const Source& source);
/// Tokenises a source that consists of one value.
std::vector<Token> read_value(const Source& source);

/// The entries by their keys, in lower case with underscores. Throws for a key that is not among
/// `keys` or comes twice.
std::map<std::string, const Entry*> by_keyword(const std::vector<Entry>& entries,
                                               const std::vector<std::string>& keys);
/// Throws if two entries have one name.
void require_distinct_names(const std::vector<Entry>& entries);
[[noreturn]] void refuse_repeat(const std::string& what, Place again, Place first);

}  // namespace pudwr::app
