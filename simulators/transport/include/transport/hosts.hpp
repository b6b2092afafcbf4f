#pragma once

#include <cstdint>
#include <map>
#include <tuple>
#include <vector>

#include "kernel/event.hpp"
#include "kernel/probe.hpp"
#include "kernel/tally.hpp"
#include "transport/datagram.hpp"

namespace dsb::transport {

/// A request to call `Hosts::wake` at `time`. It is never cancelled; one that is no longer needed does nothing.
struct Wakeup {
  Time time = never;
  kernel::Order order{};
  model::NodeIndex node = 0;
  std::uint32_t endpoint = 0;
};

/// Where a host's segments go.
struct Addressing {
  model::Address source = 0;
  model::Address destination = 0;
  std::uint16_t source_port = 0;
  std::uint16_t destination_port = 0;
  model::Protocol protocol{};
};

/// What a host does in answer to a datagram or a wake-up.
struct Reaction {
  static constexpr std::uint32_t no_endpoint = 0xffffffff;

  std::vector<Segment> segments;  ///< To be sent at once from `wakeup.node`.
  const Addressing* addressing = nullptr;
  /// `time` is never if none is needed. `endpoint` is the one that reacted, or `no_endpoint` for a closed port.
  Wakeup wakeup;

  [[nodiscard]] DatagramView datagram(const Segment& segment, std::uint16_t identification) const {
    return {{addressing->source, addressing->destination, identification, packet_size(addressing->protocol, segment)},
            static_cast<std::uint8_t>(addressing->protocol),
            addressing->source_port,
            addressing->destination_port,
            &segment};
  }
};

/// The ends of all flows in a network: traffic, TCP and UDP. It does no I/O and keeps no calendar; it tallies what is
/// delivered, and what is dropped at a closed port.
class Hosts {
 public:
  Hosts(const model::Network& network, kernel::Tally& tally);
  Hosts(const Hosts&) = delete;
  Hosts& operator=(const Hosts&) = delete;
  ~Hosts();

  [[nodiscard]] std::uint32_t endpoint_count() const { return nodes_.back().first_endpoint; }

  /// When the endpoint starts; never, if it only listens.
  [[nodiscard]] Wakeup first_wakeup(std::uint32_t endpoint) const;

  /// The result of these two is valid until the next call of either.
  const Reaction& receive(model::NodeIndex node, Time now, const Datagram& datagram);
  const Reaction& wake(std::uint32_t endpoint, Time now);

  /// Where the endpoints of a node lie.
  [[nodiscard]] std::span<const std::byte> memory_of(model::NodeIndex node) const;
  /// Fetches the endpoint that a datagram to this port most likely finds.
  void prefetch(model::NodeIndex node, std::uint16_t port) const;

  /// For the next packet that a node sends.
  std::uint16_t take_identification(model::NodeIndex node) { return nodes_[node].next_identification++; }

  [[nodiscard]] kernel::FlowOutcome outcome(std::uint32_t endpoint) const;

  /// Fills in the probes, one for each trace, of the flows that have an end here.
  void add_probes(const std::vector<model::Trace>& traces, std::vector<kernel::Probe>& probes) const;

 private:
  class Endpoint;

  struct Node {
    std::uint32_t first_endpoint = 0;
    std::uint16_t next_identification = 0;
  };

  /// A node and its port, and the peer's address and port.
  using Socket = std::tuple<model::NodeIndex, std::uint16_t, model::Address, std::uint16_t>;

  [[nodiscard]] std::uint32_t find_sharing_port(model::NodeIndex node, const Datagram& datagram) const;
  const Reaction& react(std::uint32_t endpoint);

  kernel::Tally* tally_;
  std::vector<model::Behaviour> behaviours_;
  std::vector<Node> nodes_;  // An extra one at the end marks where the last node's endpoints end.
  std::vector<Endpoint> endpoints_;
  std::map<Socket, std::uint32_t> sharing_ports_;  // The endpoints whose ports are not their indices.
  Reaction reaction_;
};

}  // namespace dsb::transport
