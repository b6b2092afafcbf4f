// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/mobility-model.h>
#include <ns3/yans-wifi-channel.h>

#include "model/network.hpp"
#include "model/track.hpp"

namespace dsb::ns3_adapter {

/// Where a field's radio is, and whether it is on. It takes the same track as on the wireless engine.
class Whereabouts final : public ns3::MobilityModel {
 public:
  Whereabouts(const model::Network& network, const model::Radio& radio);

  [[nodiscard]] model::NodeId node() const { return node_; }
  [[nodiscard]] model::Position position() const;
  [[nodiscard]] bool is_on() const;
  void switch_radio(bool on);

  // NOLINTNEXTLINE(modernize-use-override,clang-diagnostic-inconsistent-missing-override): only newer ns-3 declares it
  [[nodiscard]] ns3::Ptr<ns3::MobilityModel> Copy() const;

 private:
  [[nodiscard]] ns3::Vector DoGetPosition() const override;
  void DoSetPosition(const ns3::Vector& position) override;
  /// No model here has a use for it.
  [[nodiscard]] ns3::Vector DoGetVelocity() const override { return {}; }

  model::NodeId node_;
  mutable model::Track track_;
  std::vector<model::Time> switches_;
  mutable std::size_t switches_done_ = 0;
  mutable bool on_ = true;
};

/// The channel of the field that a cell belongs to. Its radios' mobility models are Whereabouts.
ns3::Ptr<ns3::YansWifiChannel> make_field_channel(const model::Cell& cell, std::uint64_t seed);

}  // namespace dsb::ns3_adapter
