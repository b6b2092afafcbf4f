#pragma once

#include <cstdint>

#include "model/network.hpp"

namespace dsb::kernel {

using model::after;
using model::never;
using model::Time;

/// The one order of simultaneous events. It is made of the model's identities alone, so it is the same however the
/// network is split: links that have held packets back, then arrivals over links by channel, then cells' events, then
/// hosts' timers by flow and end, then the timers of applications' connections, oldest first, then the applications'
/// messages. Arrivals can tie on a fast channel, or on an outside simulator's. Their targets then keep them in
/// sequence: see link::Inlets.
enum class Order : std::uint32_t {};

inline constexpr std::uint32_t first_cell_order = 0x80000000;
inline constexpr std::uint32_t first_timer_order = 0xc0000000;

inline constexpr Order link_wakeup_order{0};
constexpr Order arrival_order(std::uint32_t channel) { return Order{channel + 1}; }

/// `identity`, below 2^30, must tell apart the simultaneous events that touch one cell.
constexpr Order cell_order(std::uint32_t identity) { return Order{first_cell_order | identity}; }

constexpr Order timer_order(model::FlowId flow, bool at_destination) {
  return Order{first_timer_order | (2 * static_cast<std::uint32_t>(flow) + (at_destination ? 1 : 0))};
}

inline constexpr Order connection_order{0xe0000000};
constexpr Order message_order(std::uint32_t application) { return Order{0xf0000000 | application}; }
constexpr std::uint32_t application_of(Order order) { return static_cast<std::uint32_t>(order) - 0xf0000000; }

constexpr bool is_arrival(Order order) { return order != link_wakeup_order && order < Order{first_cell_order}; }
constexpr bool is_timer(Order order) { return order >= Order{first_timer_order}; }

template <typename Payload>
struct Event {
  Time time;
  Order order;
  std::uint32_t target;  ///< The engine's own index of whatever the event happens to.
  Payload payload;
};

template <typename Payload>
constexpr bool precedes(const Event<Payload>& left, const Event<Payload>& right) {
  if (left.time != right.time) return left.time < right.time;
  return left.order != right.order ? left.order < right.order : left.target < right.target;
}

}  // namespace dsb::kernel
