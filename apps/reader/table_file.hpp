// Two columns of a table, as spreadsheets save it.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace pudwr::app {

/// A column, given by its header or by its position counted from 1.
using ColumnChoice = std::variant<std::string, int>;

/// The rows of a function's table are sorted by the first column; the points of a curve keep their
/// order.
enum class RowOrder { ascending, as_given };

/// Returns the rows, at least two. Without `columns` the file must have
/// exactly two. The encoding, the separator, a title or header and the decimal mark are detected.
/// Anything ambiguous throws InputError, with `file_name`, line and column.
std::vector<std::array<double, 2>> read_table(std::string_view bytes, const std::string& file_name,
                                              const std::vector<ColumnChoice>& columns = {},
                                              RowOrder order = RowOrder::ascending);

}  // namespace pudwr::app
