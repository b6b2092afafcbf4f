#pragma once

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "common/event.hpp"

namespace dsb::sim {

/// Where a link from a remote node enters.
struct Inlet {
  model::LinkId link;
  model::NodeIndex node;
  Order order;
};

class Inlets {
 public:
  explicit Inlets(const model::Network& network) {
    for (const model::Link& link : network.links) {
      for (const unsigned end : {0U, 1U}) {
        if (link.ends[end] != model::remote) continue;
        inlets_.push_back({link.id, link.ends[1 - end], arrival_order(model::channel_of(link.id, end))});
      }
    }
  }

  [[nodiscard]] bool empty() const { return inlets_.empty(); }

  [[nodiscard]] const Inlet& of(model::LinkId link) const {
    const auto inlet =
        std::partition_point(inlets_.begin(), inlets_.end(), [&](const Inlet& i) { return i.link < link; });
    if (inlet == inlets_.end() || inlet->link != link) throw std::invalid_argument("a packet came by an unknown link");
    return *inlet;
  }

 private:
  std::vector<Inlet> inlets_;
};

}  // namespace dsb::sim
