#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <vector>

#include "base/federation.hpp"

namespace dsb::rtikit {

using base::after;
using base::never;
using base::Rank;
using base::Time;
using base::WallTime;

/// Names one direction of a link throughout the federation. Simultaneous arrivals are ordered by it.
enum class LinkId : std::uint64_t {};

/// Marks a link between federates that answer each other at once, but seldom. Its subscriber may run far beyond its
/// lookahead for as long as it sends the publisher nothing, so sending can cut the subscriber's window short.
constexpr LinkId conditional_link(std::uint32_t number) { return LinkId{std::uint64_t{1} << 63U | number}; }
constexpr bool is_conditional(LinkId link) { return static_cast<std::uint64_t>(link) >> 63U != 0; }

/// A federate's own publications and subscriptions are each numbered from 0, in the order it made them.
enum class Publication : std::uint32_t {};
enum class Subscription : std::uint32_t {};

using Bytes = std::vector<std::byte>;
using ByteView = std::span<const std::byte>;

/// The largest update. Blobs of the collectives have no limit.
inline constexpr std::size_t max_message_bytes = std::size_t{32} << 20U;

/// The run failed, here or at a peer. The text is complete and names the federate at fault.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The run was refused for its input: a zero-lookahead cycle, another scenario, a foreign recording.
class Refusal : public Error {
 public:
  using Error::Error;
};

}  // namespace dsb::rtikit
