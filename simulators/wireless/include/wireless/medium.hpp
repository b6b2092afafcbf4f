#pragma once

#include <algorithm>
#include <compare>
#include <cstdint>
#include <memory>

#include "model/network.hpp"
#include "wireless/frame.hpp"

namespace dsb::wireless {

/// When a radio's backoff runs out.
struct Access {
  Time time = never;
  RadioIndex radio = 0;

  auto operator<=>(const Access&) const = default;
};

/// A cell's channel as each of its radios perceives it: carrier sense, the NAV, reception, and the backoff counters
/// that these stop and start. Counters are never ticked; they are settled when the channel turns busy.
class Medium {
 public:
  virtual ~Medium() = default;

  /// Makes the radio wait DIFS from now, and then for this many idle slots. It must not be contending.
  virtual void back_off(RadioIndex radio, std::uint32_t slots, Time now) = 0;
  /// The radio wants to transmit when its backoff runs out.
  virtual void contend(RadioIndex radio) = 0;
  [[nodiscard]] virtual Access next_access() const = 0;
  /// The radio of `next_access` stops contending. It must begin a frame at once.
  virtual void grant(RadioIndex radio) = 0;

  virtual void begin(const Frame& frame, Time now) = 0;
  /// Whether the frame's receiver decoded it.
  virtual bool end(const Frame& frame, Time now) = 0;

  /// Only for a radio that has a position.
  virtual void move(RadioIndex /*radio*/, const model::Position& /*position*/) {}

  [[nodiscard]] virtual bool has_slots_left(RadioIndex radio, Time now) const = 0;
  [[nodiscard]] virtual bool senses_carrier(RadioIndex radio) const = 0;
  /// Whether the radio's NAV is set.
  [[nodiscard]] virtual bool is_reserved(RadioIndex radio, Time now) const = 0;

 protected:
  /// The slots counted since `counting_from` by a radio that notices a frame that begins `now`.
  static std::int64_t slots_before_noticing(Time counting_from, Time now) {
    return std::max(Time{}, after(now, detection_time - Time{1}) - counting_from) / slot;
  }
};

/// For radios that all hear each other equally and without noise. A frame costs O(log radios).
std::unique_ptr<Medium> make_uniform_medium(std::size_t radios);

/// For any cell. A frame costs O(radios). Where both apply, the two media behave identically.
std::unique_ptr<Medium> make_spatial_medium(const model::Cell& cell, const model::Network& network);

}  // namespace dsb::wireless
