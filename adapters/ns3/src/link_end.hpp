// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/point-to-point-channel.h>
#include <ns3/point-to-point-net-device.h>

#include <deque>
#include <functional>
#include <vector>

#include "ledger.hpp"
#include "model/network.hpp"
#include "model/random.hpp"
#include "model/serialiser.hpp"

namespace ns3 {
class NetDeviceQueue;
class QueueDisc;
class QueueDiscItem;
}  // namespace ns3

namespace dsb::ns3_adapter {

/// The number of an ns-3 random stream that belongs to one thing in the model. The next 255 are that thing's too.
constexpr std::int64_t first_stream(model::Purpose purpose, std::uint64_t identity) {
  return static_cast<std::int64_t>(std::uint64_t{static_cast<std::uint8_t>(purpose)} << 58U | identity << 8U);
}

/// A node's end of a link: ns-3's point-to-point device and queue, and as their channel the direction that leads away.
/// It is the same whether or not the other end is in this federate.
class LinkEnd final : public ns3::PointToPointChannel {
 public:
  /// Takes an IP packet, and when it reaches the other end.
  using Outlet = std::function<void(model::Time, const ns3::Ptr<ns3::Packet>&)>;

  struct Settings {
    std::uint32_t channel;
    std::uint64_t rate_bps;
    model::Time delay;
    double loss;
    model::QueueOptions queue;
    std::uint64_t seed;
    std::vector<model::LinkChange> changes;  ///< In order of time.
  };

  LinkEnd(const ns3::Ptr<ns3::Node>& node, const Settings& settings, WindowScheduler& scheduler, Ledger& ledger);
  ~LinkEnd() override;

  void lead_to(const LinkEnd& other) { far_end_ = other.inlet_; }
  void lead_to(Outlet outlet) { outlet_ = std::move(outlet); }

  /// Adds to the scenario's changes. Of simultaneous ones, the last that was added holds.
  void expect(const model::LinkChange& change);

  /// An IP packet from another federate.
  void expect(model::Time arrival, const ns3::Ptr<ns3::Packet>& packet);

  [[nodiscard]] ns3::Ptr<ns3::NetDevice> device() const { return inlet_.device; }
  /// Null for drop-tail.
  [[nodiscard]] const ns3::Ptr<ns3::QueueDisc>& queue_disc() const { return queue_disc_; }
  [[nodiscard]] const kernel::ChannelOutcome& counts() const { return counts_; }
  [[nodiscard]] std::uint64_t packets_waiting() const;

  bool TransmitStart(ns3::Ptr<const ns3::Packet> frame, ns3::Ptr<ns3::PointToPointNetDevice> source,
                     ns3::Time duration) override;

 private:
  void install_queue_disc(const model::QueueOptions& queue);
  void take_changes();
  void on_transmission_begin(ns3::Ptr<const ns3::Packet> frame);
  void on_transmission_end(ns3::Ptr<const ns3::Packet> frame);
  void on_queue_drop(ns3::Ptr<const ns3::Packet> frame);
  void on_queue_disc_drop(ns3::Ptr<const ns3::QueueDiscItem> item);

  WindowScheduler* scheduler_;
  Ledger* ledger_;
  Inlet inlet_{};
  ns3::Ptr<ns3::QueueDisc> queue_disc_;  // Null for drop-tail, as is the next.
  ns3::Ptr<ns3::NetDeviceQueue> flow_control_;
  Inlet far_end_{};  // Has no device if the link leads to another federate.
  Outlet outlet_;
  ns3::DataRate rate_;
  model::Time delay_;
  model::Serialiser serialise_;
  model::Serialiser::Carry carry_ = model::Serialiser::fresh;
  std::deque<model::LinkChange> changes_;
  bool up_ = true;
  // Of the latest frame.
  std::uint32_t frame_bytes_ = 0;
  model::Time transmission_{};
  model::Time busy_until_{-1};
  model::Time arrival_{};
  double loss_;
  model::RandomStream random_;
  kernel::ChannelOutcome counts_;
};

}  // namespace dsb::ns3_adapter
