#include "base/processors.hpp"

#include <sched.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <limits>
#include <optional>
#include <sstream>
#include <thread>

namespace dsb::base {
namespace {

constexpr double no_quota = std::numeric_limits<double>::infinity();

enum class CgroupVersion { one, two };

bool lists_cpu(const std::string& words) { return ("," + words + ",").find(",cpu,") != std::string::npos; }

/// This process's group, from lines such as "3:cpu,cpuacct:/a/b" and, in version 2, "0::/a/b".
std::optional<std::string> own_cgroup(const std::string& root, CgroupVersion version) {
  std::ifstream file(root + "/proc/self/cgroup");
  for (std::string id, controllers, path;
       std::getline(file, id, ':') && std::getline(file, controllers, ':') && std::getline(file, path);) {
    if (version == CgroupVersion::one ? lists_cpu(controllers) : controllers.empty()) return path;
  }
  return std::nullopt;
}

/// Version 1 says -1 for no quota, and version 2 "max".
double quota_of_cgroup(const std::string& folder, CgroupVersion version) {
  double time_us = 0;
  double period_us = 0;
  if (version == CgroupVersion::one) {
    std::ifstream(folder + "/cpu.cfs_quota_us") >> time_us;
    if (time_us > 0) std::ifstream(folder + "/cpu.cfs_period_us") >> period_us;
  } else {
    std::ifstream(folder + "/cpu.max") >> time_us >> period_us;
  }
  return time_us > 0 && period_us > 0 ? time_us / period_us : no_quota;
}

/// The group `top` is mounted at `folder`. In a container that is often the process's own group.
double quota_under_mount(const std::string& folder, std::string top, std::string own, CgroupVersion version) {
  if (top == "/") top.clear();
  if (own == "/") own.clear();
  if (!(own + '/').starts_with(top + '/') || own.starts_with("/..")) return no_quota;
  double least = no_quota;
  for (own.erase(0, top.size());; own.erase(own.rfind('/'))) {
    least = std::min(least, quota_of_cgroup(folder + own, version));
    if (own.empty()) return least;
  }
}

/// mountinfo writes a space as \040, and a backslash as \134.
std::string unescaped_path(std::string path) {
  for (std::size_t at = path.find('\\'); at != std::string::npos && at + 3 < path.size();
       at = path.find('\\', at + 1)) {
    path.replace(at, 4, 1, static_cast<char>(std::strtol(path.substr(at + 1, 3).c_str(), nullptr, 8)));
  }
  return path;
}

unsigned processors_in_affinity_mask() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
  return std::max(1U, std::thread::hardware_concurrency());
}

}  // namespace

double processor_quota(const std::string& root) {
  double least = no_quota;
  std::ifstream mounts(root + "/proc/self/mountinfo");
  // The fields are described in proc(5).
  for (std::string line; std::getline(mounts, line);) {
    const std::size_t separator = line.find(" - cgroup");
    if (separator == std::string::npos) continue;
    std::string unused;
    std::string top;
    std::string folder;
    std::string type;
    std::string options;
    std::istringstream(line) >> unused >> unused >> unused >> top >> folder;
    std::istringstream(line.substr(separator)) >> unused >> type >> unused >> options;
    const CgroupVersion version = type == "cgroup2" ? CgroupVersion::two : CgroupVersion::one;
    if (version == CgroupVersion::one && !lists_cpu(options)) continue;
    if (const std::optional<std::string> own = own_cgroup(root, version)) {
      least = std::min(least, quota_under_mount(root + unescaped_path(folder), unescaped_path(top), *own, version));
    }
  }
  return least;
}

double processor_capacity() {
  static const double quota = processor_quota();
  return std::min<double>(processors_in_affinity_mask(), quota);
}

unsigned usable_processors() { return static_cast<unsigned>(std::ceil(processor_capacity())); }

}  // namespace dsb::base
