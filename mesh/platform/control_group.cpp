#include "mesh/platform/control_group.hpp"

#include <algorithm>
#include <array>
#include <fstream>
#include <string>

#include "pudwr/process.hpp"
#include "pudwr/system.hpp"

namespace pudwr::detail {
namespace {

/// The first two numbers in a file. Each is infinite if it is missing, "max", or not positive.
std::array<double, 2> figures_in(const std::filesystem::path& file) {
  std::ifstream text(file);
  std::array<double, 2> figures{};
  for (double& figure : figures) {
    if (!(text >> figure) || figure <= 0) figure = INFINITY;
  }
  return figures;
}

/// The memory that the group's processes use, excluding the page cache, which the kernel can
/// reclaim.
double bytes_in_use(const std::filesystem::path& group) {
  std::ifstream table(group / "memory.stat");
  double used = 0;
  std::string name;
  for (double bytes = 0; table >> name >> bytes;) {
    for (const char* held : {"anon", "shmem", "total_rss", "total_shmem"}) {
      used += name == held ? bytes : 0;
    }
  }
  return used;
}

void tighten(GroupLimits& limits, const std::filesystem::path& group) {
  const double allowed =
      std::min(figures_in(group / "memory.max")[0], figures_in(group / "memory.limit_in_bytes")[0]);
  limits.bytes = std::min(limits.bytes, std::max(0., allowed - bytes_in_use(group)));
  for (const auto& [quota, period] :
       {figures_in(group / "cpu.max"),
        {figures_in(group / "cpu.cfs_quota_us")[0], figures_in(group / "cpu.cfs_period_us")[0]}}) {
    if (std::isfinite(quota + period)) limits.cores = std::min(limits.cores, quota / period);
  }
}

}  // namespace

GroupLimits limits_of_control_group(const std::filesystem::path& membership,
                                    const std::filesystem::path& root) {
  GroupLimits limits;
  std::ifstream lines(membership);
  for (std::string number, controllers, path; std::getline(lines, number, ':') &&
                                              std::getline(lines, controllers, ':') &&
                                              std::getline(lines, path);) {
    std::filesystem::path group = root / controllers;
    tighten(limits, group);
    for (const std::filesystem::path& part : std::filesystem::path(path).relative_path()) {
      tighten(limits, group /= part);
    }
  }
  return limits;
}

}  // namespace pudwr::detail

int pudwr::threads_to_use(int asked) {
  const double cores = std::ceil(detail::limits_of_control_group().cores);
  return asked == 0 && cores < ThreadCount::current() && std::getenv("OMP_NUM_THREADS") == nullptr
             ? static_cast<int>(cores)
             : asked;
}
