// Reads the section [tables].
#pragma once

#include "apps/reader/problem_file.hpp"
#include "apps/reader/table_file.hpp"

namespace pudwr::app {

/// The rows of the file that the first operand names, from the two columns that any others pick.
std::vector<std::array<double, 2>> rows_in_file(const Syntax& list, Scope& scope,
                                                const FileLoader& load, RowOrder order);

void read_tables(const Document& document, Scope& scope, const FileLoader& load);

}  // namespace pudwr::app
