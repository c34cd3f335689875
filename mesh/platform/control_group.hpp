// The memory and CPU limits that Linux control groups (Slurm, systemd, containers) put on this
// process.
#pragma once

#include <cmath>
#include <filesystem>

namespace pudwr::detail {

struct GroupLimits {
  double bytes = INFINITY;  // the memory that is still free
  double cores = INFINITY;
};

/// The tightest limits among the process's control groups and their ancestors, for cgroup v1 or v2.
GroupLimits limits_of_control_group(const std::filesystem::path& membership = "/proc/self/cgroup",
                                    const std::filesystem::path& root = "/sys/fs/cgroup");

}  // namespace pudwr::detail
