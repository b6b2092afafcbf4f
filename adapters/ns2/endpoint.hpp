// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <functional>

#include "network.hpp"
#include "schemas/ip.hpp"

namespace dsb::ns2_adapter {

/// An ns-2 packet's size is taken to include them.
inline constexpr int udp_headers = schemas::ip::header_bytes + schemas::ip::udp_header_bytes;

enum class AgentKind : std::uint8_t { udp, full_tcp, one_way_tcp };

/// Refuses an agent whose packets have no IPv4 form.
AgentKind kind_of(const std::string& agent);

struct Connection {
  const dsb::Node* node;
  std::uint16_t port;
  std::uint32_t peer;
  std::uint16_t peer_port;
};

/// Stands between one of ns-2's agents and its node, and turns the agent's packets into IPv4 and back.
class Endpoint : public NsObject {
 public:
  Endpoint(Network& network, const std::string& agent, const Connection& connection);

  /// From the agent.
  void recv(Packet* packet, Handler* done) override;
  /// To the agent.
  void deliver(Packet* carrier, const Datagram& datagram);

  [[nodiscard]] Agent& agent() const { return *agent_; }
  /// Calls `notify` once the agent has sent the same segment again `count` times, with no word from its peer.
  void after_timeouts(unsigned count, std::function<void()> notify) {
    most_timeouts_ = count;
    on_timeouts_ = std::move(notify);
  }

 private:
  void export_segment(Packet* packet, Datagram& datagram) const;
  void import_segment(Packet* packet, const Datagram& datagram);

  Network* network_;
  Agent* agent_;
  AgentKind kind_;
  Connection connection_;
  std::uint16_t segment_ = 0;
  // FullTcp's sequence numbers are signed and never wrap, so the peer's are shifted to begin at 0.
  std::uint32_t peers_first_sequence_ = 0;
  std::uint32_t last_sequence_ = 0;
  unsigned timeouts_ = 0;
  unsigned most_timeouts_ = 0;
  std::function<void()> on_timeouts_;
};

}  // namespace dsb::ns2_adapter
