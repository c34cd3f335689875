// The limits that Slurm, systemd or a container put on this process.
#pragma once

#include <cmath>
#include <filesystem>

namespace pudwr::detail {

struct GroupLimits {
  double bytes = INFINITY;  // that are still free
  double cores = INFINITY;
};

/// The tightest of the process's groups and their ancestors, in version 1 or 2.
GroupLimits limits_of_control_group(const std::filesystem::path& membership = "/proc/self/cgroup",
                                    const std::filesystem::path& root = "/sys/fs/cgroup");

}  // namespace pudwr::detail
