#pragma once

#include <map>
#include <vector>

#include "link/transmitter.hpp"
#include "transport/hosts.hpp"

namespace dsb::ip {

/// The probes of an engine's links and flows. `transmitter_of(exit)` is null for an exit that is no link's.
std::vector<kernel::Probe> make_probes(const std::vector<model::Trace>& traces, const transport::Hosts& hosts,
                                       std::size_t exit_count, const auto& transmitter_of) {
  std::vector<kernel::Probe> probes(traces.size());
  hosts.add_probes(traces, probes);
  std::map<std::uint32_t, kernel::Probe*> by_channel;
  for (std::size_t index = 0; index < traces.size(); ++index) {
    if (traces[index].kind == model::Trace::Kind::link) by_channel[traces[index].subject] = &probes[index];
  }
  for (std::uint32_t exit = 0; exit < exit_count; ++exit) {
    link::Transmitter* const link = transmitter_of(exit);
    const auto found = link != nullptr ? by_channel.find(link->channel()) : by_channel.end();
    if (found != by_channel.end()) *found->second = link->make_probe();
  }
  return probes;
}

}  // namespace dsb::ip
