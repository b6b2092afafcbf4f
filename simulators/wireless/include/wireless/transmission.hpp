#pragma once

#include <cstdint>
#include <memory>

#include "kernel/carried.hpp"
#include "wireless/aodv_message.hpp"
#include "wireless/frame.hpp"
#include "wireless/packet.hpp"

namespace dsb::wireless {

/// The receiver of a broadcast. In a field, a RadioIndex counts through the radios of all its cells.
inline constexpr RadioIndex all_radios = 0xffffffff;

inline constexpr model::FlowId no_flow{0xffffffff};

/// What a data frame carries in a field. A frame outlives its place in a queue, so it shares what travels with it.
struct Cargo {
  Packet packet;                                   ///< Its `baggage` is 0.
  std::shared_ptr<const kernel::Carried> carried;  ///< Null if nothing came with it.
  std::shared_ptr<const aodv::Message> routing;    ///< Set if it is AODV's own packet.
  /// Set if it is a beacon: a flow's broadcast. Nothing answers one, so its receptions can be worked out late.
  model::FlowId flow = no_flow;
};

/// A frame on the air of a field.
struct Transmission {
  Time noticed{};  ///< When it began, plus the detection time. No radio knows of it sooner.
  model::Position origin;
  Time airtime{};
  Frame frame;
  /// Counts the transmitter's packets; an ACK or CTS repeats that of the frame it answers. 802.11's own 12 bits would
  /// take one packet in some thousands for a duplicate.
  std::uint32_t serial = 0;
  std::uint32_t retries = 0;  ///< The packet's failed attempts so far.
  Cargo cargo;                ///< Of a data frame.
};

/// Where frames go when they may reach another federate's radios.
class AirBoundary {
 public:
  virtual ~AirBoundary() = default;
  /// A field is named by its first cell.
  virtual void leave(std::uint32_t federate, model::CellId field, const Transmission& transmission) = 0;
};

/// The side of the wireless engine that a split field needs.
class SharedAir {
 public:
  virtual ~SharedAir() = default;

  /// Before the run. The boundary must outlive it.
  virtual void connect(AirBoundary& boundary) = 0;
  /// Another federate's frame, which is noticed at a time that has not been run yet.
  virtual void arrive(model::CellId field, Transmission transmission) = 0;
  /// All before `from` has run. Whatever arrives, no frame leaves before the time returned, which is not far ahead.
  virtual Time earliest_departure(Time from) = 0;
};

}  // namespace dsb::wireless
