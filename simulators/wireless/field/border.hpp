#pragma once

#include <functional>
#include <optional>
#include <queue>
#include <vector>

#include "field/beacon_schedule.hpp"
#include "field/roster.hpp"
#include "wireless/transmission.hpp"

namespace dsb::wireless {

/// Where a federate's region of a field meets the others: which frames cross, and how soon the next one can.
class Border {
 public:
  /// The roster must outlive it.
  Border(const model::Network& network, const model::FieldCells& cells, const Roster& roster)
      : roster_(&roster),
        field_(network.cells[cells.front()].id),
        neighbours_(network.cells[cells.front()].field->neighbours),
        is_near_(roster.size()) {
    if (neighbours_.empty()) return;
    const double reach = model::reach_m(network, cells);
    std::vector<bool> has_near_radio(network.nodes.size());
    roster.for_each_local(network, cells, [&](RadioIndex radio, const model::Radio& given) {
      const model::Region own = model::region_of(network, given);
      is_near_[radio] =
          std::ranges::any_of(neighbours_, [&](const auto& other) { return model::may_meet(own, other, reach); });
      if (is_near_[radio]) has_near_radio[given.node] = true;
    });
    if (!network.cells[cells.front()].field->only_beacons) return;
    beacons_.emplace(network, [&](model::NodeIndex node) { return has_near_radio[node]; });
  }

  [[nodiscard]] bool exists() const { return !neighbours_.empty(); }
  void connect(AirBoundary& boundary) { boundary_ = &boundary; }

  /// Sends a frame to the regions that it may reach.
  void pass_on(const Transmission& transmission, double reach_m) const {
    const Frame& frame = transmission.frame;
    if (!is_near_[frame.transmitter]) return;
    // An ACK also tells the simulation that the packet has moved on, even if its addressee has since gone far away.
    const bool is_receipt = frame.type == FrameType::ack && !roster_->is_local(frame.receiver);
    for (const model::Region& region : neighbours_) {
      if (model::may_be_near(region, transmission.origin, reach_m, transmission.noticed) ||
          (is_receipt && (*roster_)[frame.receiver].federate == region.federate)) {
        boundary_->leave(region.federate, field_, transmission);
      }
    }
  }

  /// The radio may transmit at `time`.
  void announce(RadioIndex radio, Time time, Time now) {
    if (!is_near_[radio]) return;
    forget_before(now);
    announced_.push(time);
  }

  /// When a radio whose frames may cross next gets a packet. Nothing if that cannot be known.
  std::optional<Time> next_packet(Time from) { return beacons_ ? std::optional(beacons_->first(from)) : std::nullopt; }

  Time first_announced(Time from) {
    forget_before(from);
    return announced_.empty() ? never : announced_.top();
  }

 private:
  void forget_before(Time time) {
    while (!announced_.empty() && announced_.top() < time) announced_.pop();
  }

  const Roster* roster_;
  model::CellId field_;
  std::vector<model::Region> neighbours_;
  std::vector<bool> is_near_;  ///< By radio: its frames may cross at some time.
  std::optional<BeaconSchedule> beacons_;
  AirBoundary* boundary_ = nullptr;
  std::priority_queue<Time, std::vector<Time>, std::greater<>> announced_;
};

}  // namespace dsb::wireless
