#include "link/inlets.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

namespace dsb::link {
namespace {

[[noreturn]] void refuse_arrival(model::LinkId link, Time time, const std::string& cause) {
  throw std::runtime_error("the packet that came over links[" + std::to_string(static_cast<std::uint32_t>(link)) +
                           "] at " + std::to_string(time.count()) + " ns " + cause);
}

std::size_t count_remote_links(const model::Network& network) {
  return std::count_if(network.links.begin(), network.links.end(), [](const model::Link& link) {
    return link.ends[0] == model::remote || link.ends[1] == model::remote;
  });
}

}  // namespace

Inlets::Inlets(const model::Network& network)
    : count_(count_remote_links(network)),
      inlets_(count_),
      node_count_(static_cast<std::uint32_t>(network.nodes.size())) {
  for (const model::Link& link : network.links) {
    for (const unsigned end : {0U, 1U}) {
      if (link.ends[end] != model::remote) continue;
      inlets_.add(link.id, {never, {link.ends[1 - end], kernel::arrival_order(model::channel_of(link.id, end)), 0}});
    }
  }
}

Inlets::Arrival Inlets::admit_with_checks(model::LinkId link, Time time, std::uint16_t size) {
  Inlet* const inlet = inlets_.find(link);
  if (inlet == nullptr) refuse_arrival(link, time, "has no such link to come by");
  if (size < schemas::ip::header_bytes) {
    refuse_arrival(link, time, "has an ipv4.total_length of " + std::to_string(size) + ", less than an IP header");
  }
  inlet->last.target = time == inlet->last_time ? inlet->last.target + node_count_ : inlet->last.node;
  inlet->last_time = time;
  if (inlet->last.target >> 31U != 0) refuse_arrival(link, time, "is one too many for one instant");
  return inlet->last;
}

std::uint32_t Inlets::target_of(model::NodeIndex node, std::uint32_t tie, model::LinkId link, Time time) const {
  const std::uint64_t target = node + std::uint64_t{tie} * node_count_;
  if (target >> 31U != 0) refuse_arrival(link, time, "is one too many for one instant");
  return static_cast<std::uint32_t>(target);
}

}  // namespace dsb::link
