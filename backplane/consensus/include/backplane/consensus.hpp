#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "backplane/manifest.hpp"

/// Section 2.2 of Riley, Ammar, Fujimoto, Perumalla and Xu, "Distributed Network Simulations using the Dynamic
/// Simulation Backplane".
namespace dsb::backplane {

/// What one simulator does with a protocol or an item.
enum class Role : std::uint8_t {
  required,
  optional,
  defaulted,  ///< An optional item that some peer's messages will lack.
  baggage,    ///< Not registered, and carried.
  discarded,  ///< Not registered, and dropped.
};

std::string_view name_of(Role role);

/// The role of a protocol, and of each of its items, in each simulator.
struct ProtocolRoles {
  std::vector<Role> protocol;
  std::vector<std::vector<Role>> items;
};

struct Consensus {
  std::vector<std::string> simulators;
  /// All that anyone registered, sorted by name, so that a place is an identifier. A flag is set if anyone set it.
  std::vector<ManifestProtocol> protocols;
  std::vector<ProtocolRoles> roles;  ///< One for each protocol.

  std::vector<std::string> errors;    ///< The federation cannot run.
  std::vector<std::string> warnings;  ///< It may fail at run time, or lose what a peer wants.
  std::vector<std::string> notes;     ///< Items that are discarded, and that only one simulator knows.
};

Consensus reach_consensus(const std::vector<Manifest>& manifests);

/// What `dsb check --json` prints.
std::string consensus_json(const Consensus& consensus);

}  // namespace dsb::backplane
