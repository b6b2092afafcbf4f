#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>

#include "base/time.hpp"

/// What applications, the engines that host them and the launcher agree on about messages. This header is C++17.
namespace dsb::schemas::messages {

/// A datagram goes from this port to this port. A connection goes to it, from the first port below it that the two
/// hosts have not used. No flow has a port below 1024.
inline constexpr std::uint16_t port = 1023;

/// The destination of a broadcast, unless a node has this name.
inline constexpr const char* everyone = "*";
/// Stands for it in the place of a node's id.
inline constexpr std::uint32_t everyones_id = 0xffffffff;

inline constexpr std::uint64_t max_tcp_bytes = std::uint64_t{4} << 30U;

/// How long after a loss its sender hears of it. Any engine may drop a packet, so this is the lookahead that keeps
/// those without a host from moving in step with the application.
constexpr base::Time loss_notice_delay(base::Time handover) {
  return std::max<base::Time>(handover, std::chrono::milliseconds(1));
}

/// The `kind` of the `handover` protocol.
enum class Kind : std::uint8_t {
  send,     ///< To an engine: send `size` bytes by `protocol`, with the baggage.
  arrived,  ///< To an application: the baggage has reached the destination.
  lost,     ///< To an application: the datagram with this baggage was dropped.
  failed,   ///< To an application: the connection failed before message `id` was acknowledged.
  /// Between engines: the baggage arrives when the connection from `port` has delivered `size` bytes in all.
  announce,
  command,  ///< To an engine: see commands.hpp. `port` is its kind, and `source` its subject.
};

/// The items of the `handover` protocol. The engines require IPv4 in all that they get, so it comes with blank headers.
struct Handover {
  std::uint64_t id = 0;
  std::uint64_t size = 0;
  std::uint32_t source = 0;  ///< The addresses of the message's two hosts.
  std::uint32_t destination = 0;
  std::uint16_t port = 0;
  Kind kind = Kind::send;
  std::uint8_t protocol = 0;
  bool present = false;  ///< No item: it tells a hand-over from a packet.
  /// The item `arguments`, which only a command has. It points into bytes that something else owns.
  std::uint32_t argument_bytes = 0;
  const void* arguments = nullptr;
};

/// Calls `visit(name, member)` for each item that is a number.
template <class Visit>
void for_each_handover_item(const Visit& visit) {
  visit("id", &Handover::id);
  visit("size", &Handover::size);
  visit("source", &Handover::source);
  visit("destination", &Handover::destination);
  visit("port", &Handover::port);
  visit("kind", &Handover::kind);
  visit("protocol", &Handover::protocol);
}

// The links that carry hand-overs have ids above those of any scenario, which say whom they join.
inline constexpr std::uint32_t first_application_link = 1U << 28U;
inline constexpr std::uint32_t first_announcement_link = 2U << 28U;
/// These carry frames between the regions of a field.
inline constexpr std::uint32_t first_air_link = 3U << 28U;
inline constexpr unsigned rank_bits = 14;

/// `application` is a place in the scenario's `federates`, and `engine` a rank.
constexpr std::uint32_t application_link(std::uint32_t application, std::uint32_t engine) {
  return first_application_link | application << rank_bits | engine;
}
constexpr std::uint32_t application_of(std::uint32_t link) { return (link - first_application_link) >> rank_bits; }

constexpr std::uint32_t announcement_link(std::uint32_t engine, std::uint32_t other) {
  return first_announcement_link | std::min(engine, other) << rank_bits | std::max(engine, other);
}

constexpr std::uint32_t air_link(std::uint32_t engine, std::uint32_t other) {
  return announcement_link(engine, other) | first_air_link;
}

/// The rank at one end of a link between two engines, which is the lower at end 0.
constexpr std::uint32_t rank_at(std::uint32_t link, unsigned end) {
  return (end == 0 ? link >> rank_bits : link) & ((1U << rank_bits) - 1);
}

}  // namespace dsb::schemas::messages
