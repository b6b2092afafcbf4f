#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <set>

#include "schemas/input_error.hpp"
#include "topology/topology.hpp"

/// Reaches every reader, as the contents choose the format. Aborts if a result breaks the header's promises.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace dsb::topology;
  try {
    const Topology topology = read_topology(Source(std::string(data, data + size), "fuzz"));
    std::set<std::string> names{""};
    for (const TopologyNode& node : topology.nodes) {
      if (!names.insert(node.name).second) std::abort();
      if (node.place && !std::isfinite(node.place->x / 2 + node.place->y / 2)) std::abort();
    }
    for (const std::uint32_t host : topology.hosts) {
      if (host >= topology.nodes.size()) std::abort();
    }
    for (const auto& [ends, forward, reverse] : topology.links) {
      for (const auto& [rate_bps, delay, loss, weight] : {forward, reverse}) {
        const bool usable = rate_bps > 0 && delay >= Time::zero() && loss >= 0 && loss <= 1 && weight > 0;
        if (!usable || ends[0] == ends[1]) std::abort();
      }
      if (ends[0] >= topology.nodes.size() || ends[1] >= topology.nodes.size()) std::abort();
    }
  } catch (const dsb::schemas::InputError&) {
    return 0;
  }
  return 0;
}
