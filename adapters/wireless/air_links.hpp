#pragma once

#include <array>
#include <cstdint>
#include <dsb/federate.hpp>
#include <map>
#include <span>

#include "adapters/crossing.hpp"
#include "wireless/engine.hpp"
#include "wireless/transmission.hpp"

namespace dsb::adapters {

/// A frame as it crosses the backplane, beside the IP packet that it carries.
template <>
struct Beside<wireless::Packet> {
  using MacAddress = std::array<std::uint8_t, 6>;

  bool is_frame = false;
  // The items of `ieee80211`.
  std::uint8_t type = 0;
  std::uint8_t subtype = 0;
  std::uint8_t retry = 0;
  std::uint16_t duration_us = 0;
  std::uint16_t sequence_number = 0;
  MacAddress receiver{};
  MacAddress transmitter{};
  // The items of `signal`: what the header does not say.
  std::uint8_t rate = 0;
  std::uint32_t field = 0;
  std::uint32_t serial = 0;
  std::uint32_t retries = 0;
  std::uint32_t flow = 0;
  std::uint32_t airtime_ns = 0;
  std::uint32_t reservation_ns = 0;
  model::Position origin;
  // The items of `aodv`.
  bool is_aodv = false;
  wireless::aodv::Header aodv;
  Bytes unreachable;
};

/// Joins the regions of split fields: it carries their frames, and says how far the engine may step at once.
class AirLinks final : private wireless::AirBoundary {
 public:
  using Packet = Crossing<wireless::Packet>;

  /// Registers nothing unless the federate shares a field.
  explicit AirLinks(Federate<Packet>& federate);

  void serve(wireless::Engine& engine);
  [[nodiscard]] bool is_shared() const { return !links_.empty(); }
  /// False if the arrival is no frame.
  bool take(const Arrival<Packet>& arrival);
  /// All before `from` has run. The time to step to, or never if a window would do better.
  Time next_step(Time from, Time next_event);

 private:
  void leave(std::uint32_t federate, model::CellId field, const wireless::Transmission& transmission) override;

  Federate<Packet>* federate_;
  std::map<std::uint32_t, const Link*> links_;  ///< By the rank at the other end.
  wireless::SharedAir* air_ = nullptr;
  Time stop_;
  bool may_step_ = false;
};

}  // namespace dsb::adapters
