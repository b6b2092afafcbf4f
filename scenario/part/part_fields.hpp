#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "model/network.hpp"

/// A part file is the magic number, the version, a Network, and the checksum of all before it. A number takes its own
/// size in the host's byte order, as the file never leaves the host. A list, a string or an optional value is its
/// length as 64 bits, then its elements. A structure is its fields in order, without padding.
namespace dsb::part {

inline constexpr std::uint64_t magic = 0x0a74726170627364;  // "dsbpart\n"
inline constexpr std::uint32_t version = 1;

template <class Thing, class... Kinds>
concept OneOf = (std::is_same_v<std::remove_const_t<Thing>, Kinds> || ...);

/// Calls `visit` once, with all the fields. A structure that gains a field stops this from compiling.
template <class Thing, class Visit>
void with_fields(Thing& thing, const Visit& visit) {
  if constexpr (OneOf<Thing, model::Waypoint, model::Capture, std::array<model::NodeIndex, 2>>) {
    auto& [a, b] = thing;
    visit(a, b);
  } else if constexpr (OneOf<Thing, model::Position, model::Radio>) {
    auto& [a, b, c] = thing;
    visit(a, b, c);
  } else if constexpr (OneOf<Thing, model::Node, model::Route, model::Cell>) {
    auto& [a, b, c, d] = thing;
    visit(a, b, c, d);
  } else if constexpr (OneOf<Thing, model::RandomWaypoint>) {
    auto& [a, b, c, d, e] = thing;
    visit(a, b, c, d, e);
  } else if constexpr (OneOf<Thing, model::Link, model::TcpOptions>) {
    auto& [a, b, c, d, e, f] = thing;
    visit(a, b, c, d, e, f);
  } else if constexpr (OneOf<Thing, model::RadioOptions>) {
    auto& [a, b, c, d, e, f, g] = thing;
    visit(a, b, c, d, e, f, g);
  } else if constexpr (OneOf<Thing, model::QueueOptions>) {
    auto& [a, b, c, d, e, f, g, h] = thing;
    visit(a, b, c, d, e, f, g, h);
  } else if constexpr (OneOf<Thing, model::Flow, model::Network>) {
    auto& [a, b, c, d, e, f, g, h, i, j] = thing;
    visit(a, b, c, d, e, f, g, h, i, j);
  } else {
    static_assert(OneOf<Thing, model::Behaviour>);
    auto& [a, b, c, d, e, f, g, h, i, j, k] = thing;
    visit(a, b, c, d, e, f, g, h, i, j, k);
  }
}

template <class Thing>
concept Number = std::is_arithmetic_v<Thing> || std::is_enum_v<Thing> || OneOf<Thing, model::Time>;

template <class Thing>
concept List = requires(Thing list) { list.resize(0); };

/// Each step is one to one, so a change to any single number changes the result.
class Checksum {
 public:
  template <Number Value>
  void add(Value value) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof value);
    state_ = (state_ ^ bits) * 0x9e3779b97f4a7c15U;
    state_ ^= state_ >> 29U;
  }

  [[nodiscard]] std::uint64_t value() const { return state_; }

 private:
  std::uint64_t state_ = magic;
};

/// Calls `sink.add` with each number of `thing`, in the file's order.
template <class Sink, class Thing>
void flatten(Sink& sink, const Thing& thing) {
  if constexpr (Number<Thing>) {
    sink.add(thing);
  } else if constexpr (List<Thing>) {
    sink.add(std::uint64_t{thing.size()});
    for (const auto& element : thing) flatten(sink, element);
  } else if constexpr (OneOf<Thing, std::optional<model::RandomWaypoint>>) {
    sink.add(std::uint64_t{thing.has_value()});
    if (thing) flatten(sink, *thing);
  } else {
    with_fields(thing, [&](const auto&... fields) { (flatten(sink, fields), ...); });
  }
}

/// What is wrong with a part that an engine would trip over, or null.
const char* find_flaw(const model::Network& part);

}  // namespace dsb::part
