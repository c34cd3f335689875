#include "apps/cli/json_output.hpp"

#include <unistd.h>
#include <cstdio>

#include "apps/output/json.hpp"
#include "apps/output/summary.hpp"

namespace pudwr::app {
namespace {

std::FILE* json_stream = nullptr;
std::string json_text;
std::vector<std::string> json_items;

}  // namespace

void start_json_output() {
  json_stream = fdopen(dup(STDOUT_FILENO), "w");
  dup2(STDERR_FILENO, STDOUT_FILENO);
}

void set_json_output(const std::string& summary) { json_text = summary; }

void set_json_failure(const std::string& status, const std::string& message) {
  if (json_text.empty()) json_text = failure_json(status, message);
}

void set_json_item(std::size_t index, const std::string& summary) {
  if (json_stream == nullptr) return;
  if (index >= json_items.size()) json_items.resize(index + 1);
  json_items[index] = trim(summary);
}

bool finish_json_output() {
  if (!json_items.empty()) json_text = json_array(json_items, ",\n") + "\n";
  return json_stream == nullptr ||
         (std::fputs(json_text.c_str(), json_stream) >= 0 && std::fflush(json_stream) == 0);
}

}  // namespace pudwr::app
