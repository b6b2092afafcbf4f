#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <vector>

/// Sections 2.2 and 2.3 of the backplane paper, on maps of strings. It shares nothing with the library.
namespace paper {

struct Item {
  bool required = false;
  bool baggage = false;
  bool imported = true;
  std::string default_value;
};

struct Protocol {
  bool required = false;
  bool baggage = false;
  std::map<std::string, Item> items;
};

using Simulator = std::map<std::string, Protocol>;
using Federation = std::vector<Simulator>;
/// Values by protocol and item: a message, a native packet or baggage.
using Contents = std::map<std::string, std::map<std::string, std::string>>;

inline const Item* item_of(const Simulator& simulator, const std::string& protocol, const std::string& item) {
  if (!simulator.contains(protocol) || !simulator.at(protocol).items.contains(item)) return nullptr;
  return &simulator.at(protocol).items.at(item);
}

inline bool can_run(const Federation& federation) {
  for (const Simulator& demanding : federation) {
    for (const auto& [name, protocol] : demanding) {
      const bool required = std::any_of(federation.begin(), federation.end(), [&](const Simulator& anyone) {
        return anyone.contains(name) && anyone.at(name).required;
      });
      if (!required) continue;
      for (const Simulator& other : federation) {
        if (!other.contains(name)) return false;
        for (const auto& [item, flags] : protocol.items) {
          if (flags.required && item_of(other, name, item) == nullptr) return false;
        }
      }
    }
  }
  return true;
}

inline Contents export_message(const Contents& packet, Contents baggage) {
  for (const auto& [protocol, items] : packet) {
    auto& block = baggage[protocol];
    for (const auto& [item, value] : items) block[item] = value;
  }
  return baggage;
}

inline bool satisfies(const Simulator& receiver, const Contents& message) {
  for (const auto& [name, protocol] : receiver) {
    if (!message.contains(name)) {
      if (protocol.required) return false;
      continue;
    }
    for (const auto& [item, flags] : protocol.items) {
      if (flags.required && !message.at(name).contains(item)) return false;
    }
  }
  return true;
}

inline Contents imported_packet(const Simulator& receiver, const Contents& message) {
  Contents packet;
  for (const auto& [name, values] : message) {
    if (!receiver.contains(name)) continue;
    auto& block = packet[name];
    for (const auto& [item, flags] : receiver.at(name).items) {
      if (flags.imported) block[item] = values.contains(item) ? values.at(item) : flags.default_value;
    }
  }
  return packet;
}

inline Contents baggage_of(const Federation& federation, const Simulator& receiver, const Contents& message) {
  Contents baggage;
  for (const auto& [name, values] : message) {
    for (const Simulator& peer : federation) {
      if (!receiver.contains(name) && peer.contains(name) && peer.at(name).baggage) baggage[name] = values;
      for (const auto& [item, value] : values) {
        const Item* mine = item_of(receiver, name, item);
        const Item* theirs = item_of(peer, name, item);
        if (!(mine && mine->imported) && theirs && theirs->baggage) baggage[name][item] = value;
      }
    }
  }
  return baggage;
}

}  // namespace paper
