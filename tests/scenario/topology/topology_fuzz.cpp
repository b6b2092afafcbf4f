#include <cstdint>
#include <cstdlib>
#include <set>

#include "schemas/input_error.hpp"
#include "topology/topology.hpp"

/// Reaches all three readers, as the contents choose the format. Aborts if a result breaks the header's promises.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace dsb::topology;
  try {
    const Topology topology = parse_topology(std::string(data, data + size), "fuzz");
    std::set<std::string> names{""};
    for (const TopologyNode& node : topology.nodes) {
      if (!names.insert(node.name).second) std::abort();
    }
    for (const auto& [ends, rate_bps, delay] : topology.links) {
      if (ends[0] == ends[1] || rate_bps == 0 || delay < Time::zero()) std::abort();
      if (ends[0] >= topology.nodes.size() || ends[1] >= topology.nodes.size()) std::abort();
    }
  } catch (const dsb::schemas::InputError&) {
    return 0;
  }
  return 0;
}
