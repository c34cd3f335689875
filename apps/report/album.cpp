#include "apps/report/album.hpp"

#include "apps/output/json.hpp"
#include "apps/report/snapshot.hpp"

namespace pudwr::app {
namespace {

// Byte budgets. With the geometry, marks, table and problem text, they keep a report under 10 MB.
constexpr std::size_t level_bytes = 200'000;
constexpr std::size_t all_levels_bytes = 2'500'000;
constexpr std::size_t last_level_bytes = 1'200'000;
constexpr std::size_t answer_bytes = 2'000'000;
constexpr std::size_t frames_bytes = 1'500'000;

}  // namespace

void Album::add(const Computation& computation) {
  const auto is_skipped = [&](int level) { return (level - 1) % stride_ != 0; };
  const Level& level = computation.levels().back();
  if (is_skipped(level.level) || level.ending != Ending::none) return;
  const std::string geometry = geometry_json(drawing::shape_of(computation.mesh()));
  for (Snapshot& earlier : snapshots_) {
    if (earlier.geometry.empty() && geometry != geometry_) earlier.geometry = geometry_;
  }
  geometry_ = geometry;
  snapshots_.push_back({level.level, level_json(computation, level_bytes), ""});
  std::size_t bytes = 0;
  for (const Snapshot& snapshot : snapshots_) {
    bytes += snapshot.json.size() + snapshot.geometry.size();
  }
  if (bytes <= all_levels_bytes) return;
  stride_ *= 2;
  std::erase_if(snapshots_, [&](const Snapshot& snapshot) { return is_skipped(snapshot.level); });
}

std::string Album::json(const Computation& computation) const {
  const drawing::Shape shape = drawing::shape_of(computation.mesh());
  std::vector<std::string> levels;
  const std::string geometry = geometry_json(shape);
  for (const auto& [level, json, own] : snapshots_) {
    const std::string& its = own.empty() ? geometry_ : own;
    if (level == computation.levels().back().level) continue;
    levels.push_back(its == geometry ? json : "{\"geometry\": " + its + ", " + json.substr(1));
  }
  levels.push_back(level_json(computation, last_level_bytes));
  return json_object({{"geometry", geometry},
                      {"marks", marks_json(computation, shape)},
                      {"answer", answer_json(computation, answer_bytes)},
                      {"frames", frames_json(computation, frames_bytes)},
                      {"levels", json_array(levels, ",\n")}});
}

}  // namespace pudwr::app
