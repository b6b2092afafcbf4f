#pragma once

#include <cstdint>
#include <vector>

#include "backplane/consensus.hpp"
#include "messages/exporter.hpp"
#include "messages/importer.hpp"

namespace dsb::backplane {

inline Consensus consensus_of(const std::vector<const Registry*>& registries) {
  std::vector<Manifest> manifests;
  manifests.reserve(registries.size());
  for (const Registry* registry : registries) manifests.push_back(registry->manifest("simulator"));
  return reach_consensus(manifests);
}

/// One simulator's export and import, without a run around them.
struct Codec {
  Codec(const Registry& registry, const Consensus& consensus)
      : layout(consensus.protocols), exporter(registry, layout), importer(registry, layout) {}

  MessageLayout layout;
  Exporter exporter;
  Importer importer;
};

inline std::vector<std::uint8_t> copy_of(MessageView bytes) { return {bytes.begin(), bytes.end()}; }

}  // namespace dsb::backplane
