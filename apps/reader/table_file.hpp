// Two columns of a table, as spreadsheets save it.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace pudwr::app {

/// A header, or a position from 1.
using ColumnChoice = std::variant<std::string, int>;

/// Without `columns` the file must have just two. The rows, at least two, sorted by the first
/// column. The encoding, the separator, a title or header and the decimal mark are found from the
/// bytes. Whatever could be misread throws InputError, with `file_name`, line and column.
std::vector<std::array<double, 2>> read_table(std::string_view bytes, const std::string& file_name,
                                              const std::vector<ColumnChoice>& columns = {});

}  // namespace pudwr::app
