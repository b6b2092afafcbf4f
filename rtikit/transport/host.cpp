#include "transport/host.hpp"

#include <fmt/core.h>
#include <sched.h>
#include <sys/stat.h>

#include <array>
#include <charconv>
#include <fstream>

#include "rtikit/config.hpp"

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

void move_away_from(const std::vector<int>& taken) {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
  cpu_set_t vacant = allowed;
  for (const int processor : taken) {
    if (processor >= 0) CPU_CLR(processor, &vacant);
  }
  if (sched_setaffinity(0, sizeof vacant, &vacant) == 0) sched_setaffinity(0, sizeof allowed, &allowed);
}

std::optional<Endpoint> parse_host_and_port(const std::string& text) {
  const std::size_t colon = text.rfind(':');
  if (colon == std::string::npos) return std::nullopt;
  Endpoint endpoint{text.substr(0, colon), 0, {}};
  const bool bracketed = endpoint.host.starts_with('[') && endpoint.host.ends_with(']');
  if (bracketed) endpoint.host = endpoint.host.substr(1, endpoint.host.size() - 2);
  const char* end = text.data() + text.size();
  const auto parsed = std::from_chars(text.data() + colon + 1, end, endpoint.port);
  const bool host_is_clear = !endpoint.host.empty() && (bracketed || endpoint.host.find(':') == std::string::npos);
  if (parsed.ec != std::errc{} || parsed.ptr != end || endpoint.port == 0 || !host_is_clear) return std::nullopt;
  return endpoint;
}

bool is_host_and_port(const std::string& text) { return parse_host_and_port(text).has_value(); }

}  // namespace dsb::rtikit
