// --json: the standard output gets one summary as the program ends, and all else goes to standard
// error.
#pragma once

#include <string>

namespace pudwr::app {

void start_json_output();
void set_json_output(const std::string& summary);
/// For a run without a level. It leaves a summary that has been set.
void set_json_failure(const std::string& status, const std::string& message);
/// For a sweep. Once there is an item, the output is the array of them all.
void set_json_item(std::size_t index, const std::string& summary);
/// Returns whether it could be written, or was not asked for.
bool finish_json_output();

}  // namespace pudwr::app
