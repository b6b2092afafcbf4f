// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <map>
#include <memory>
#include <set>
#include <string_view>
#include <tuple>

#include "datagram.hpp"
#include "ns2.hpp"

namespace dsb::ns2_adapter {

class Endpoint;

/// Takes IPv4 packets across the script's own links and queues, from one of the scenario's nodes to another.
class Network {
 public:
  /// `now` is the federate's clock, and outlives this.
  Network(Federate& federate, const Time& now);
  Network(const Network&) = delete;
  Network& operator=(const Network&) = delete;
  ~Network();

  /// Every node of the federate needs this before the first packet.
  void install(const dsb::Node& node, const std::string& ns2_node);
  /// Refuses a port that is taken.
  void bind(const dsb::Node& node, std::uint8_t protocol, std::uint16_t port, Endpoint& endpoint);

  /// A packet is in flight from here to arrive(), since the script may end between the two.
  void expect_arrival() { ++inside_; }
  void arrive(const Arrival<Datagram>& arrival);
  /// `carrier` is the packet that one of ns-2's agents made, and that `datagram` describes.
  void originate(const dsb::Node& node, Packet* carrier, Datagram datagram);

  /// Counts what ns-2 still holds.
  void finish();

  [[nodiscard]] Time now() const { return *now_; }

 private:
  class Gateway;
  class Cargo;
  struct Journey;

  /// Where a packet leaves ns-2: by `link`, or without one to an agent of `node`.
  struct Exit {
    const dsb::Node* node;
    const Link* link;
  };

  [[nodiscard]] Gateway& gateway_of(const dsb::Node& node) const;
  [[nodiscard]] Exit find_exit(const dsb::Node& node, const Datagram& datagram) const;
  void carry(const dsb::Node& from, const Exit& exit, Packet* carrier, const Datagram& datagram, Bytes baggage);
  void unload(Packet* carrier);
  void leave(const Exit& exit, Packet* carrier, const Datagram& datagram, Bytes baggage);
  void drop(const Datagram& datagram, const char* cause);

  Federate* federate_;
  const Time* now_;
  std::vector<Gateway*> gateways_;  // By node index. Tcl owns them.
  std::vector<std::uint16_t> identifications_;
  std::map<std::tuple<std::uint32_t, std::uint8_t, std::uint16_t>, Endpoint*> endpoints_;
  std::set<std::string_view> causes_told_;
  std::uint64_t inside_ = 0;
  bool finished_ = false;
};

}  // namespace dsb::ns2_adapter
