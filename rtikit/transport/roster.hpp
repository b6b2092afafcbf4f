#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rtikit/config.hpp"

namespace dsb::rtikit {

/// Where a federate listens.
struct Address {
  std::string host;       ///< Equal for federates that can share memory.
  std::string unix_name;  ///< In the abstract namespace; empty if it has none.
  std::string ip;
  std::uint16_t port = 0;
};

/// The payload of FrameKind::join.
Bytes encode_join(std::size_t federates, const Address& address);
/// The payload of FrameKind::directory: all addresses, by rank.
std::vector<Address> decode_directory(ByteView bytes);

/// The master's list of who has joined.
class Roster {
 public:
  Roster(const Config& config, const Address& master);

  /// Adds a federate, or says why the run goes on without it. Throws Refusal if the run cannot go on.
  std::optional<std::string> enrol(Rank rank, ByteView join);

  bool complete() const;
  /// Names those that have not joined, as in `federate "a", federate "b"`.
  std::string absent() const;
  Bytes directory() const;

 private:
  const Config& config_;
  std::vector<std::optional<Address>> addresses_;
};

}  // namespace dsb::rtikit
