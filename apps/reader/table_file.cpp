#include "apps/reader/table_file.hpp"

#include <algorithm>
#include <optional>
#include <span>
#include <utility>

#include "apps/reader/csv_cells.hpp"
#include "apps/reader/source.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

bool is_data_row(const TableRow& row) {
  return row.size() >= 2 && std::ranges::all_of(row, &CsvCell::is_number);
}

/// Whether a header is this name, perhaps with a unit after it.
bool is_named(const std::string& header, const std::string& name, bool exactly) {
  return exactly
             ? header == name
             : lower_case(trim(std::string_view(header).substr(0, header.find_first_of("([")))) ==
                   lower_case(name);
}

/// Reads the file on the assumption of one particular separator.
class TableReader {
 public:
  TableReader(const Source& source, std::size_t start, char separator)
      : source_(source), rows_(split_rows(source.text, start, separator)), separator_(separator) {}

  /// Scores this separator: first by the number of rows of numbers, then by the rows that start
  /// with a number. If the user selects columns (`picks`), any row with two numbers counts as a row
  /// of numbers.
  std::pair<std::ptrdiff_t, std::ptrdiff_t> score(bool picks) const {
    const auto has_numbers = [](const TableRow& row) {
      return std::ranges::count_if(row, &CsvCell::is_number) >= 2;
    };
    const auto starts_with_number = [](const TableRow& row) {
      return row.size() >= 2 && row[0].is_number();
    };
    return {picks ? std::ranges::count_if(rows_, has_numbers)
                  : std::ranges::count_if(rows_, is_data_row),
            std::ranges::count_if(rows_, starts_with_number)};
  }
  std::string separator_name() const {
    return separator_ == ' ' ? "blanks" : separator_ == '\t' ? "tabs" : quote({&separator_, 1});
  }

  std::vector<std::array<double, 2>> read(const std::vector<ColumnChoice>& columns,
                                          RowOrder order) {
    const auto is_position = [](const ColumnChoice& choice) {
      return std::holds_alternative<int>(choice);
    };
    if (std::ranges::all_of(columns, is_position)) {
      refuse_possible_header();
    } else {
      add_commented_header();
    }
    if (!columns.empty()) pick(columns);
    drop_header();
    for (const TableRow& row : rows_) check_row(row);
    if (rows_.size() < 2) fail(rows_[0][0], "a table needs at least two rows");
    std::vector<std::pair<std::array<double, 2>, const CsvCell*>> sorted;
    for (const TableRow& row : rows_) {
      sorted.emplace_back(std::array{value_of(row[0]), value_of(row[1])}, row.data());
    }
    const bool sorts = order == RowOrder::ascending;
    if (sorts) std::ranges::stable_sort(sorted, {}, [](const auto& row) { return row.first[0]; });
    std::vector<std::array<double, 2>> table;
    for (const auto& [row, cell] : sorted) {
      if (sorts && !table.empty() && table.back()[0] == row[0]) {
        fail(*cell, "the abscissa " + to_exact_text(row[0]) + " is given twice: here and on line " +
                        line_of(*sorted[table.size() - 1].second) +
                        ". For a jump, move one of them a little");
      }
      table.push_back(row);
    }
    return table;
  }

 private:
  [[noreturn]] void fail(const CsvCell& cell, const std::string& cause) const {
    throw PlacedError({&source_, cell.offset}, cause);
  }
  std::string line_of(const CsvCell& cell) const {
    return std::to_string(Place{&source_, cell.offset}.line());
  }

  /// The index of the first row that has a cell with this header, and that cell.
  std::pair<std::size_t, const CsvCell*> find_header(const std::string& name) const {
    std::vector<std::string> headers;
    for (const bool exactly : {true, false}) {
      for (std::size_t i = 0; i < rows_.size(); ++i) {
        const CsvCell* found = nullptr;
        for (const CsvCell& cell :
             rows_[i].size() > 1 ? std::span(rows_[i]) : std::span<const CsvCell>()) {
          if (exactly && !cell.is_number() && headers.size() < 20) headers.push_back(cell.text);
          if (!is_named(cell.text, name, exactly)) continue;
          if (std::exchange(found, &cell) != nullptr) {
            fail(cell, "two columns are named " + quote(name) + "; pick by position");
          }
        }
        if (found != nullptr) return {i, found};
        if (i > 0 && is_data_row(rows_[i])) break;
      }
    }
    throw PlacedError({&source_, 0}, "no column is named " + quote(name) + suggest(name, headers));
  }

  /// Keeps only the two chosen columns, and only the rows below their headers.
  void pick(const std::vector<ColumnChoice>& choices) {
    std::vector<std::size_t> columns;
    std::size_t first_row = 0;
    for (const ColumnChoice& choice : choices) {
      if (const int* position = std::get_if<int>(&choice)) {
        columns.push_back(*position - 1);
        continue;
      }
      const auto [row, cell] = find_header(std::get<std::string>(choice));
      if ((separator_ == ' ' && rows_[row].size() != rows_.back().size()) ||
          rows_[row].back().column < rows_.back().back().column) {
        fail(*cell,
             "the header and the last row have different numbers of columns; pick by position");
      }
      columns.push_back(cell->column);
      first_row = std::max(first_row, row + 1);
    }
    const std::vector<TableRow> all = std::exchange(rows_, {});
    for (const TableRow& row : std::span(all).subspan(first_row)) {
      if (is_data_row(row)) note_decimal_marks(row);
      if (separator_ == ' ' && row.size() != all.back().size() && is_data_row(row)) {
        fail(row[0],
             "this row has another number of columns than the last, and blanks cannot show which "
             "is missing");
      }
      TableRow kept;
      for (const std::size_t column : columns) {
        if (const auto cell = std::ranges::find(row, column, &CsvCell::column); cell != row.end()) {
          kept.push_back(*cell);
        }
      }
      if (kept.size() == 1 && kept[0].is_number()) {
        const std::size_t empty = columns[kept[0].column == columns[0] ? 1 : 0];
        fail(kept[0], "in this row, the cell of column " + std::to_string(empty + 1) +
                          " is empty. Fill it in, or delete the row");
      }
      if (!kept.empty()) rows_.push_back(std::move(kept));
    }
  }

  /// The start and end offsets of the line above this row, if that line is a comment. numpy.savetxt
  /// writes its header that way.
  std::optional<std::pair<std::size_t, std::size_t>> comment_above(const TableRow& row) const {
    const std::string_view text = source_.text;
    const std::size_t end = text.rfind('\n', row[0].offset);
    if (end == text.npos || end == 0) return std::nullopt;
    const std::size_t start = text.rfind('\n', end - 1) + 1;
    if (text[start] != '#') return std::nullopt;
    return std::pair{start + 1, end};
  }

  /// Turns a comment directly above the data into a header row. Several separators are tried, since
  /// its names may be separated differently from the numbers.
  void add_commented_header() {
    const auto first = std::ranges::find_if(rows_, is_data_row);
    const auto comment = first == rows_.end() ? std::nullopt : comment_above(*first);
    if (!comment) return;
    for (const char separator : {separator_, ',', ' '}) {
      const std::vector<TableRow> header = split_rows(
          std::string_view(source_.text).substr(0, comment->second), comment->first, separator);
      if (header.empty() || header[0].size() != first->size()) continue;
      rows_.erase(rows_.begin(), first);
      rows_.insert(rows_.begin(), header[0]);
      return;
    }
  }

  /// Whether the row is 0,1,2,..., which pandas writes as the header of unnamed columns. pandas
  /// puts no space after a separator. In space-separated files, such a row may be a header only if
  /// the next row has decimal points.
  bool may_be_column_numbers(const TableRow& row) const {
    for (std::size_t i = 0; i < row.size(); ++i) {
      const bool follows_blank = i > 0 && source_.text[row[i].offset - 1] == ' ';
      if (row[i].text != std::to_string(i) || (follows_blank && separator_ != ' ')) return false;
    }
    const auto has_mark = [](const CsvCell& cell) { return cell.text.find('.') != cell.text.npos; };
    return row.size() > 1 && !comment_above(row) &&
           (separator_ != ' ' || std::ranges::all_of(rows_[1], has_mark));
  }

  /// Throws if the first row of numbers could be either a header or data, since only the user can
  /// tell.
  void refuse_possible_header() const {
    if (rows_.size() < 3) return;
    const std::string remedy =
        ". If it is a header, delete it, or pick the columns by their headers. If it is data, put "
        "a header of words above it";
    if (may_be_column_numbers(rows_[0])) {
      fail(rows_[0][0], "this line could be a row of data, or number the columns" + remedy);
    }
    const auto first = std::ranges::find_if(rows_, [](const TableRow& row) {
      return std::ranges::count_if(row, &CsvCell::is_number) >= 2;
    });
    const auto is_words = [](const TableRow& row) {
      return row.size() > 1 && std::ranges::none_of(row, &CsvCell::is_number);
    };
    if (first == rows_.end() || (first != rows_.begin() && is_words(first[-1]))) return;
    const auto starts_as_data = [](const TableRow& row) {
      return row[0].column == 0 && row[0].is_number();
    };
    const bool has_words_above_numbers = std::ranges::any_of(*first, [&](const CsvCell& cell) {
      const auto below = std::ranges::find(rows_.back(), cell.column, &CsvCell::column);
      return !cell.is_number() && below != rows_.back().end() && below->is_number();
    });
    if (has_words_above_numbers || (!starts_as_data(*first) && starts_as_data(rows_.back()))) {
      fail(first->front(), "this line could be a row of data, or a header with numbers" + remedy);
    }
  }

  void note_decimal_marks(const TableRow& row) {
    for (const CsvCell& cell : row) {
      shows_point_ = shows_point_ || !cell.with_comma;
      shows_comma_ = shows_comma_ || !cell.with_point;
    }
  }

  /// Drops the title and header rows. A row that contains numbers is dropped only if a row of words
  /// stands between it and the data.
  void drop_header() {
    auto first = std::ranges::find_if(rows_, is_data_row);
    const auto may_be_data = [](const TableRow& row) {
      const auto starts_as_number = [](const CsvCell& cell) {
        const std::size_t start = cell.text.find_first_not_of("+-.,");
        return start != std::string::npos && cell.text.find_first_of(table_digits) == start;
      };
      const bool has_words = std::ranges::any_of(row[0].text, [](char c) { return c >= 'A'; });
      return std::ranges::any_of(row, &CsvCell::is_number) ||
             (std::ranges::all_of(row, starts_as_number) && (row.size() > 1 || !has_words));
    };
    while (first != rows_.begin() && may_be_data(first[-1])) --first;
    if (first == rows_.end()) {
      throw PlacedError({&source_, rows_.empty() ? 0 : rows_.back()[0].offset},
                        "the file has no row of two numbers; units belong in the header");
    }
    rows_.erase(rows_.begin(), first);
  }

  void check_row(const TableRow& row) {
    for (const CsvCell& cell : row) {
      if (!cell.is_number()) fail(cell, "expected a number, found " + quote(cell.text));
    }
    note_decimal_marks(row);
    if (row.size() == 1) fail(row[0], "this row has one number, but a table has two columns");
    if (row.size() > 2) {
      fail(row[2], "this row has " + std::to_string(row.size()) +
                       " numbers, but a table has two columns" +
                       (separator_ == ',' ? ". With decimal commas, part the columns by ';'" : "") +
                       ". To pick two, give their headers or positions after the file's name");
    }
    for (int i = 0; i < 2; ++i) {
      if (row[i].column == rows_[0][i].column) continue;
      fail(row[i], "this number is in another column than that on line " + line_of(rows_[0][i]));
    }
  }

  /// The cell's number. If it is ambiguous, as 1,234 is, the decimal mark of the file's other
  /// numbers decides.
  double value_of(const CsvCell& cell) const {
    const double by_point = cell.with_point.value_or(cell.with_comma.value_or(0));
    const double by_comma = cell.with_comma.value_or(by_point);
    if (by_point == by_comma) return by_point;
    if (shows_point_ != shows_comma_) return shows_point_ ? by_point : by_comma;
    // Programs that write decimal commas separate columns by neither commas nor spaces.
    const bool points_are_usual = !shows_comma_ && (separator_ == ',' || separator_ == ' ');
    if (points_are_usual && cell.text.find('.') != std::string::npos) return by_point;
    fail(cell, quote(cell.text) + " could be " + to_exact_text(by_point) + " or " +
                   to_exact_text(by_comma) +
                   ". Save the numbers without marks for thousands, and with other than three "
                   "decimals");
  }

  const Source& source_;
  std::vector<TableRow> rows_;
  char separator_;
  bool shows_point_ = false;  // whether some number is valid only with a decimal point
  bool shows_comma_ = false;
};

/// The reader for the separator that a first line such as "sep=;" names. Without that line, the
/// readers of all separators that share the best score.
std::vector<TableReader> likeliest_readers(const Source& source, bool picks) {
  const std::string_view text = source.text;
  const std::size_t start = text.starts_with('"') ? 1 : 0;
  const bool declared = lower_case(text.substr(start, 4)) == "sep=" && text.size() > start + 4;
  const std::size_t first = declared ? std::min(text.find('\n'), text.size()) : 0;
  std::vector<TableReader> best;
  std::pair<std::ptrdiff_t, std::ptrdiff_t> best_score{-1, -1};
  const auto try_separators = [&](std::string_view separators) {
    for (const char separator : separators) {
      TableReader reader(source, first, separator);
      const auto score = reader.score(picks);
      if (score > best_score) best.clear();
      if (score >= best_score) best.push_back(std::move(reader));
      best_score = std::max(best_score, score);
    }
  };
  const std::string all(declared ? text.substr(start + 4, 1) : ";\t|, ");
  // Separators that do not occur in the text cannot score, so they are tried only if no other
  // scores.
  std::string present = all;
  std::erase_if(present, [&](char separator) {
    return text.find(separator) == text.npos && (separator != ' ' || text.find('\t') == text.npos);
  });
  try_separators(present);
  if (best_score.first <= 0 && best_score.second <= 0) {
    best.clear();
    try_separators(all);
  }
  return best;
}

}  // namespace

std::vector<std::array<double, 2>> read_table(std::string_view bytes, const std::string& file_name,
                                              const std::vector<ColumnChoice>& columns,
                                              RowOrder order) {
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw InputError(file_name + ": this is a spreadsheet's own file; save the sheet as CSV");
  }
  const Source source{file_name, decode_text(bytes)};
  std::vector<TableReader> readers = likeliest_readers(source, !columns.empty());
  std::vector<std::array<double, 2>> table = readers[0].read(columns, order);
  for (TableReader& alternative : std::span(readers).subspan(1)) {
    std::vector<std::array<double, 2>> other;
    try {
      other = alternative.read(columns, order);
    } catch (const InputError&) {
      continue;
    }
    const auto [one, two] = std::ranges::mismatch(table, other);
    if (one == table.end() || two == other.end()) continue;
    const auto reading = [](const TableReader& reader, const std::array<double, 2>& row) {
      return "with columns parted by " + reader.separator_name() + " it has the row [" +
             to_exact_text(row[0]) + ", " + to_exact_text(row[1]) + "]";
    };
    throw InputError(file_name + " can be read in two ways: " + reading(readers[0], *one) +
                     ", and " + reading(alternative, *two) + ". Separate the columns by ';'");
  }
  return table;
}

}  // namespace pudwr::app
