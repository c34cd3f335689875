#include "apps/cli/json_output.hpp"

#include <unistd.h>
#include <cstdio>

#include "apps/output/json.hpp"
#include "apps/output/summary.hpp"

namespace pudwr::app {
namespace {

std::FILE* json_stream = nullptr;
std::string json_text;

}  // namespace

void start_json_output() {
  json_stream = fdopen(dup(STDOUT_FILENO), "w");
  dup2(STDERR_FILENO, STDOUT_FILENO);
}

void set_json_output(const std::string& summary) { json_text = summary; }

void set_json_failure(const std::string& status, const std::string& message) {
  if (!json_text.empty()) return;
  json_text = json_object({{"format_version", std::to_string(summary_format_version)},
                           {"pudwr_version", json_string(PUDWR_VERSION)},
                           {"status", json_string(status)},
                           {"message", json_string(trim(message))},
                           {"warnings", "[]"},
                           {"goals", "[]"}},
                          ",\n ") +
              "\n";
}

bool finish_json_output() {
  return json_stream == nullptr ||
         (std::fputs(json_text.c_str(), json_stream) >= 0 && std::fflush(json_stream) == 0);
}

}  // namespace pudwr::app
