#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "field/aodv.hpp"
#include "field/mac.hpp"
#include "kernel/tally.hpp"
#include "model/fixed_paths.hpp"

namespace dsb::wireless {

/// The cells of one channel, or this federate's region of them: it routes packets among their radios, and counts them.
class Field final : private Mac::Client, private aodv::Output {
 public:
  /// The IP layer, as a field sees it.
  class Nodes {
   public:
    virtual ~Nodes() = default;
    virtual void take_packet(model::NodeIndex node, const Cargo& cargo, Time now) = 0;
    virtual void take_broadcast(model::NodeIndex node, model::Address address, const Cargo& cargo, Time time) = 0;
    virtual void on_broadcast_sent(const Cargo& cargo, Time now) = 0;
    /// It has been counted.
    virtual void on_dropped(const Cargo& cargo, Time now) = 0;
  };

  /// The tally and the nodes must outlive it.
  Field(const model::Network& network, const model::FieldCells& cells, kernel::Tally& tally, Nodes& nodes);

  [[nodiscard]] model::CellId name() const { return name_; }
  [[nodiscard]] const Roster& roster() const { return roster_; }
  Mac& mac() { return mac_; }

  /// Sends a packet towards `target`, which is a radio of the sender's cell or the broadcast address. False if the cell
  /// has no such radio.
  bool send(RadioIndex radio, model::Address target, const Cargo& cargo, Time now);

  /// As in Mac, with those that wait for a route.
  [[nodiscard]] std::uint64_t packets_held() const;

  /// Calls `visit(channel, kernel::Probe)` for each cell.
  void for_each_probe(const auto& visit) const {
    for (std::uint32_t cell = 0; cell < cells_.size(); ++cell) {
      visit(cells_[cell].usage.channel, [this, cell](Time time) { return mac_.read(cell, time, cells_[cell].usage); });
    }
  }

  void for_each_channel(const auto& visit) const {
    for (const CellState& cell : cells_) {
      visit(cell.usage);
      visit(cell.routing_usage);
    }
  }

 private:
  struct CellState {
    model::FieldRouting routing;
    kernel::ChannelOutcome usage;
    kernel::ChannelOutcome routing_usage;  ///< AODV's share of it.
    std::optional<model::FixedPaths> paths{};
  };

  struct Routing {
    aodv::Router router;
    Time timer = never;  ///< Timers set for other times are stale.
    std::uint16_t next_identification = 0;
  };

  /// Runs `action(aodv::Router&)` if the radio has a router, and then keeps its timer.
  void with_router(RadioIndex radio, const auto& action);

  void on_sent(RadioIndex radio, RadioIndex receiver, const Cargo& cargo, Time now) override;
  void on_arrived(RadioIndex radio, RadioIndex sender, const Cargo& cargo, Time now) override;
  void on_broadcast_heard(RadioIndex radio, const Cargo& cargo, Time time) override;
  void on_abandoned(RadioIndex radio, const Cargo& cargo, Time now) override { drop(radio, cargo, now); }
  void on_verdict(RadioIndex radio, RadioIndex receiver, const Cargo& cargo, bool acknowledged, Time now) override;
  void on_switched_off(RadioIndex radio, Time now) override;
  void on_timer(RadioIndex radio, Time now) override;

  void send_data(RadioIndex radio, model::Address next_hop, Cargo cargo, Time now) override;
  void send_message(RadioIndex radio, model::Address next_hop, aodv::Message message, std::uint8_t ttl,
                    Time now) override;
  void drop(RadioIndex radio, const Cargo& cargo, Time now) override;

  model::CellId name_;
  kernel::Tally* tally_;
  Nodes* nodes_;
  Roster roster_;
  Mac mac_;
  std::vector<CellState> cells_;
  std::vector<std::unique_ptr<Routing>> routing_;  ///< By radio. Null unless it is here, and uses AODV.

  /// The packet that a node is being given. If the node sends it on, it came by this hop.
  struct Arrival {
    RadioIndex radio;
    model::Address previous_hop;
    const Packet* packet;
  };
  std::optional<Arrival> arrival_;
};

}  // namespace dsb::wireless
