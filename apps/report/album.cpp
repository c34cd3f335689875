#include "apps/report/album.hpp"

#include "apps/output/json.hpp"
#include "apps/report/snapshot.hpp"

namespace pudwr::app {
namespace {

// With the table and the problem's text, these keep a report under 10 MB.
constexpr std::size_t geometry_bytes = 2'500'000;
constexpr std::size_t level_bytes = 200'000;
constexpr std::size_t all_levels_bytes = 4'000'000;
constexpr std::size_t last_level_bytes = 1'500'000;

}  // namespace

Album::Album(const detail::Statement& model) : component_names_(model.component_names) {
  const std::size_t bytes_per_tile = 4 + 11 * component_names_.size();
  if (model.mesh->cells.size() * bytes_per_tile <= last_level_bytes) {
    geometry_ = geometry_json(*model.mesh);
  }
  if (geometry_.size() > geometry_bytes) geometry_.clear();
}

void Album::add(const Computation& computation) {
  const auto is_skipped = [&](int level) { return (level - 1) % stride_ != 0; };
  const int level = computation.levels().back().level;
  if (geometry_.empty() || is_skipped(level)) return;
  snapshots_.emplace_back(level, snapshot_json(computation.solution(), level_bytes));
  std::size_t bytes = 0;
  for (const auto& snapshot : snapshots_) bytes += snapshot.second.size();
  if (bytes <= all_levels_bytes) return;
  stride_ *= 2;
  std::erase_if(snapshots_, [&](const auto& snapshot) { return is_skipped(snapshot.first); });
}

std::string Album::json(const Computation& computation) const {
  if (geometry_.empty()) return "";
  std::vector<std::string> levels;
  for (const auto& [level, snapshot] : snapshots_) {
    if (level < computation.levels().back().level) levels.push_back(snapshot);
  }
  levels.push_back(snapshot_json(computation.solution(), last_level_bytes));
  return json_object({{"components", json_strings(component_names_)},
                      {"geometry", geometry_},
                      {"levels", json_array(levels, ",\n")}});
}

}  // namespace pudwr::app
