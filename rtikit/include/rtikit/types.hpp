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
