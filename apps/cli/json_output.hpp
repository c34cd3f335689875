// --json: the standard output gets one summary as the program ends, and all else goes to standard
// error.
#pragma once

#include <string>

namespace pudwr::app {

void start_json_output();
void set_json_output(const std::string& summary);
/// Sets the summary of a run that finished no level. A summary that is already set is kept.
void set_json_failure(const std::string& status, const std::string& message);
/// Sets the summary for one value of a sweep. The output is then the array of all such summaries.
void set_json_item(std::size_t index, const std::string& summary);
/// Writes the JSON output, if --json was given. Returns false if writing fails.
bool finish_json_output();

}  // namespace pudwr::app
