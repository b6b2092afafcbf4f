#include "base/process.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <system_error>

namespace dsb::base {

std::string environment_variable(const char* name) {
  const char* const value = std::getenv(name);
  return value == nullptr ? "" : value;
}

std::uint64_t peak_resident_bytes() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word && word != "VmHWM:";) continue;
  std::uint64_t kibibytes = 0;
  status >> kibibytes;
  return kibibytes * 1024;
}

void allow_open_files(std::size_t count) {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur >= count) return;
  limit.rlim_cur = std::min<rlim_t>(count, limit.rlim_max);
  setrlimit(RLIMIT_NOFILE, &limit);
}

void require_file_size(std::size_t bytes, const std::string& what, const std::string& alternative) {
  rlimit limit{};
  if (getrlimit(RLIMIT_FSIZE, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY || bytes <= limit.rlim_cur) return;
  throw std::system_error(EFBIG, std::generic_category(),
                          what + " needs " + std::to_string((bytes + 1023) / 1024) +
                              " KiB, and the limit on a file's size is " + std::to_string(limit.rlim_cur / 1024) +
                              " KiB; raise it with `ulimit -f unlimited`" + alternative);
}

}  // namespace dsb::base
