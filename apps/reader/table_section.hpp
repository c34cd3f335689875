// Reads the section [tables].
#pragma once

#include "apps/reader/problem_file.hpp"

namespace pudwr::app {

void read_tables(const Document& document, Scope& scope, const FileLoader& load);

}  // namespace pudwr::app
