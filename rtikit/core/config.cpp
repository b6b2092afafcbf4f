#include "rtikit/config.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/describe.hpp"

namespace dsb::rtikit {
namespace {

constexpr std::array<std::string_view, 3> transport_names{"shm", "tcp", "mpi"};
constexpr std::array<std::string_view, 4> sync_names{"auto", "butterfly", "null", "ideal"};

template <typename Kind>
std::optional<Kind> kind_named(std::span<const std::string_view> names, std::string_view name) {
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) return std::nullopt;
  return static_cast<Kind>(found - names.begin());
}

}  // namespace

std::string_view name_of(TransportKind transport) { return transport_names.at(static_cast<std::size_t>(transport)); }
std::string_view name_of(SyncKind sync) { return sync_names.at(static_cast<std::size_t>(sync)); }

std::optional<TransportKind> transport_named(std::string_view name) {
  return kind_named<TransportKind>(transport_names, name);
}
std::optional<SyncKind> sync_named(std::string_view name) { return kind_named<SyncKind>(sync_names, name); }

std::string describe(const Config& config, Rank rank) { return fmt::format("federate \"{}\"", config.names.at(rank)); }

std::string describe(Time time) { return time == never ? "never" : fmt::format("{} ns", time.count()); }

}  // namespace dsb::rtikit
