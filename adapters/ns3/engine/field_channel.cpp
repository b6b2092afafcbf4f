// SPDX-License-Identifier: GPL-2.0-only
#include "field_channel.hpp"

#include <ns3/double.h>
#include <ns3/propagation-delay-model.h>
#include <ns3/propagation-loss-model.h>

#include <cmath>

#include "link_end.hpp"
#include "model/field.hpp"
#include "model/propagation.hpp"

namespace dsb::ns3_adapter {
namespace {

/// What ns-3's own models lack: the scenario's shadowing, and radios that are off. ns-3's own off mode loses the queued
/// packets without a trace.
class FieldLoss final : public ns3::PropagationLossModel {
 public:
  FieldLoss(const model::Cell& cell, std::uint64_t seed) : propagation_(cell, seed) {}

 private:
  // NOLINTBEGIN(performance-unnecessary-value-param): ns-3 sets the signature
  [[nodiscard]] double DoCalcRxPower(double power_dbm, ns3::Ptr<ns3::MobilityModel> sender,
                                     ns3::Ptr<ns3::MobilityModel> receiver) const override {
    constexpr double nothing_dbm = -1000;
    const auto& one = static_cast<const Whereabouts&>(*sender);
    const auto& other = static_cast<const Whereabouts&>(*receiver);
    if (!one.is_on() || !other.is_on()) return nothing_dbm;
    if (!propagation_.has_shadowing()) return power_dbm;
    const double gain = propagation_.shadowing_gain(one.node(), one.position(), other.node(), other.position());
    return power_dbm + 10 * std::log10(gain);
  }
  // NOLINTEND(performance-unnecessary-value-param)

  std::int64_t DoAssignStreams(std::int64_t /*stream*/) override { return 0; }

  model::Propagation propagation_;
};

/// ns-3's model always has three bands, so the last is repeated.
ns3::Ptr<ns3::PropagationLossModel> make_nakagami(const std::vector<model::FadingBand>& bands) {
  using ns3::DoubleValue;
  const auto band = [&](std::size_t index) { return bands[std::min(index, bands.size() - 1)]; };
  return ns3::CreateObjectWithAttributes<ns3::NakagamiPropagationLossModel>(
      "m0", DoubleValue(band(0).m), "m1", DoubleValue(band(1).m), "m2", DoubleValue(band(2).m), "Distance1",
      DoubleValue(band(1).from_m), "Distance2", DoubleValue(band(2).from_m));
}

}  // namespace

Whereabouts::Whereabouts(const model::Network& network, const model::Radio& radio)
    : node_(model::id_of(network, radio)), track_(model::track_of(network, radio)), switches_(radio.switches) {}

model::Position Whereabouts::position() const { return track_.at(now()); }

bool Whereabouts::is_on() const {
  while (switches_done_ < switches_.size() && switches_[switches_done_] <= now()) on_ = switches_done_++ % 2 != 0;
  return on_;
}

void Whereabouts::switch_radio(bool on) {
  if (is_on() != on) on_ = on;
}

ns3::Ptr<ns3::MobilityModel> Whereabouts::Copy() const { return ns3::CreateObject<Whereabouts>(*this); }

ns3::Vector Whereabouts::DoGetPosition() const {
  const auto [x, y, z] = position();
  return {x, y, z};
}

void Whereabouts::DoSetPosition(const ns3::Vector& position) { track_.place({position.x, position.y, position.z}); }

ns3::Ptr<ns3::YansWifiChannel> make_field_channel(const model::Cell& cell, std::uint64_t seed) {
  const auto path_loss = ns3::CreateObjectWithAttributes<ns3::LogDistancePropagationLossModel>(
      "Exponent", ns3::DoubleValue(cell.options.path_loss_exponent), "ReferenceLoss",
      ns3::DoubleValue(cell.options.reference_loss_db));
  const auto own_loss = ns3::CreateObject<FieldLoss>(cell, seed);
  path_loss->SetNext(own_loss);
  if (!cell.field->fading.empty()) own_loss->SetNext(make_nakagami(cell.field->fading));
  const auto channel = ns3::CreateObject<ns3::YansWifiChannel>();
  channel->SetPropagationLossModel(path_loss);
  channel->SetPropagationDelayModel(ns3::CreateObject<ns3::ConstantSpeedPropagationDelayModel>());
  channel->AssignStreams(first_stream(model::Purpose::fading, static_cast<std::uint64_t>(cell.id)));
  return channel;
}

}  // namespace dsb::ns3_adapter
