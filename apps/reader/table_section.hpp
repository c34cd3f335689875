// Reads the section [tables].
#pragma once

#include "apps/reader/problem_file.hpp"
#include "apps/reader/table_file.hpp"

namespace pudwr::app {

/// Reads a table from the file that the first operand names. Two further operands, if given, choose
/// its columns.
std::vector<std::array<double, 2>> rows_in_file(const Syntax& list, Scope& scope,
                                                const FileLoader& load, RowOrder order);

void read_tables(const Document& document, Scope& scope, const FileLoader& load);

}  // namespace pudwr::app
