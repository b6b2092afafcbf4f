#include "transport/host.hpp"

#include <fmt/core.h>
#include <sched.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <fstream>

namespace dsb::rtikit {

std::string host_identity() {
  std::string boot;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> boot;
  if (boot.empty()) {
    std::array<char, 256> name{};
    gethostname(name.data(), name.size() - 1);
    boot = name.data();
  }
  struct stat network{};
  stat("/proc/thread-self/ns/net", &network);
  return fmt::format("{}/{}/{}", boot, network.st_ino, geteuid());
}

unsigned usable_processors() {
  cpu_set_t allowed;
  return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : CPU_SETSIZE;
}

void move_away_from(const std::vector<int>& taken) {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
  cpu_set_t vacant = allowed;
  for (const int processor : taken) {
    if (processor >= 0) CPU_CLR(processor, &vacant);
  }
  if (sched_setaffinity(0, sizeof vacant, &vacant) == 0) sched_setaffinity(0, sizeof allowed, &allowed);
}

void allow_open_files(std::size_t count) {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur >= count) return;
  limit.rlim_cur = std::min<rlim_t>(count, limit.rlim_max);
  setrlimit(RLIMIT_NOFILE, &limit);
}

Endpoint parse_master_address(const std::string& text) {
  const std::size_t colon = text.rfind(':');
  if (colon != std::string::npos) {
    Endpoint endpoint{text.substr(0, colon), 0, {}};
    const bool bracketed = endpoint.host.starts_with('[') && endpoint.host.ends_with(']');
    if (bracketed) endpoint.host = endpoint.host.substr(1, endpoint.host.size() - 2);
    const char* end = text.data() + text.size();
    const auto parsed = std::from_chars(text.data() + colon + 1, end, endpoint.port);
    const bool host_is_clear = !endpoint.host.empty() && (bracketed || endpoint.host.find(':') == std::string::npos);
    if (parsed.ec == std::errc{} && parsed.ptr == end && endpoint.port != 0 && host_is_clear) return endpoint;
  }
  throw Refusal(fmt::format("the master's address \"{}\" is not HOST:PORT, with a port from 1 to 65535", text));
}

}  // namespace dsb::rtikit
