#pragma once

#include <cstdint>

#include "kernel/event.hpp"
#include "link/link_table.hpp"
#include "schemas/ip.hpp"

namespace dsb::link {

using model::never;
using model::Time;

/// The links from remote nodes. Several packets can come over one link in the same nanosecond, so an
/// arrival's target is its node plus, for each that came before it at that instant, the number of nodes.
class Inlets {
 public:
  struct Arrival {
    model::NodeIndex node;
    kernel::Order order;
    std::uint32_t target;  ///< Below 2^31.
  };

  explicit Inlets(const model::Network& network);

  [[nodiscard]] bool empty() const { return count_ == 0; }

  /// A link's packets must come in their order. Throws if one is too small to be IP.
  Arrival admit(model::LinkId link, Time time, std::uint16_t size) {
    Inlet* const inlet = inlets_.find(link);
    if (inlet == nullptr || size < schemas::ip::header_bytes || time == inlet->last_time) [[unlikely]] {
      return admit_with_checks(link, time, size);
    }
    inlet->last_time = time;
    inlet->last.target = inlet->last.node;
    return {inlet->last.node, inlet->last.order, inlet->last.node};
  }

  /// For a link of any kind. Throws if the target would not fit.
  [[nodiscard]] std::uint32_t target_of(model::NodeIndex node, std::uint32_t tie, model::LinkId link, Time time) const;

  [[nodiscard]] model::NodeIndex node_of(std::uint32_t target) const {
    return target < node_count_ ? target : target % node_count_;
  }

 private:
  struct Inlet {
    Time last_time;
    Arrival last;
  };

  Arrival admit_with_checks(model::LinkId link, Time time, std::uint16_t size);

  std::size_t count_;
  LinkTable<Inlet> inlets_;
  std::uint32_t node_count_;
};

}  // namespace dsb::link
