#include "wired/engine.hpp"

#include <stdexcept>

#include "ip/layer.hpp"
#include "kernel/huge_pages.hpp"
#include "link/transmitter.hpp"
#include "packer.hpp"

namespace dsb::wired {
namespace {

using model::Time;

constexpr std::size_t cache_line_bytes = 64;

/// One direction of a link.
struct alignas(cache_line_bytes) Port {
  kernel::Calendar<PackedPacket>* peer_calendar;  ///< Null if the peer is remote.
  model::NodeIndex node;
  model::NodeIndex peer;
  link::Transmitter transmitter;
};

void prefetch_for_writing(const Port* port) {
  static_assert(sizeof(Port) == 2 * cache_line_bytes);
  const auto* bytes = reinterpret_cast<const char*>(port);
  __builtin_prefetch(bytes, 1);
  __builtin_prefetch(bytes + cache_line_bytes, 1);
}

/// Most events are a packet passing through a router. Its port there is looked up when it is sent, and is the event's
/// target, so that the port can be fetched into cache ahead of time. Any other arrival goes to the IP layer.
class WiredEngine final : public ip::Layer<WiredEngine, Packet, PackedPacket, PackedPacket> {
 public:
  WiredEngine(const model::Network& network, Boundary* boundary) : Layer(network, boundary) {
    choose_look_up();
    if (!network.cells.empty()) throw std::invalid_argument("the wired engine cannot simulate a cell");
    const std::vector<ip::Exit> exits = forwarding_.take_exits();
    kernel::reserve_on_huge_pages(ports_, exits.size());
    for (const ip::Exit& exit : exits) {
      const model::Link& link = network.links[exit.index];
      const unsigned from_end = link.end_at(exit.node);
      const model::NodeIndex peer = link.ends[1 - from_end];
      ports_.push_back(
          {peer == model::remote ? nullptr : &agenda_.at(peer), exit.node, peer, {network, link, from_end}});
    }
  }

 private:
  friend Layer;

  PackedPacket hold(const transport::Datagram& datagram) { return packer_.pack(datagram); }
  PackedPacket hold(const transport::Datagram& datagram, std::span<const std::byte> baggage,
                    const kernel::IpExtras& extras) {
    return packer_.pack(datagram, baggage, extras);
  }
  void admit(const Packet& packet, std::span<const std::byte> baggage, const kernel::IpExtras& extras,
             PackedPacket& packed) {
    packer_.pack(packet, baggage, extras, packed);
  }
  // NOLINTNEXTLINE(bugprone-return-const-ref-from-parameter): the packet lies in its event
  static const PackedPacket& take(const PackedPacket& packet) { return packet; }
  void release(const PackedPacket& packet) { packer_.release(packet); }
  [[nodiscard]] std::size_t packets_with_storage() const { return packer_.packets_with_extras(); }

  static ip::Header header_of(const PackedPacket& packet) { return {packet.ip, packet.time_to_live}; }
  static ip::Header header_of(const Packet& packet) {
    return {{packet.source, packet.destination, packet.identification, packet.length}, packet.time_to_live};
  }
  [[nodiscard]] transport::Datagram datagram_of(const PackedPacket& packet) const { return packer_.datagram(packet); }
  [[nodiscard]] const kernel::Carried& carried_by(const PackedPacket& packet) const { return packer_.carried(packet); }

  static bool is_ecn_capable(const PackedPacket& packet) { return packet.ecn != 0; }
  static void mark(PackedPacket& packet) { packet.ecn = schemas::ip::congestion_experienced; }
  link::Transmitter* transmitter_of(std::uint32_t exit) { return &ports_[exit].transmitter; }
  [[nodiscard]] model::NodeIndex node_of(std::uint32_t exit) const { return ports_[exit].node; }
  [[nodiscard]] model::NodeIndex peer_of(std::uint32_t exit) const { return ports_[exit].peer; }

  void choose_look_up() {
    least_ttl_for_chosen_exit_ = least_ttl_to_skip_receive();
    least_ttl_for_quick_exit_ = forwarding_.has_sets() ? 256 : least_ttl_for_chosen_exit_;
  }

  /// The packets on their way have ports that the old routes gave them.
  void on_reroute() {
    choose_look_up();
    agenda_.retarget([this](const kernel::Event<PackedPacket>& event) {
      return event.target < for_ip_layer ? for_ip_layer | node_of(event.target) : event.target;
    });
  }

  [[gnu::always_inline]] void handle(const kernel::Event<PackedPacket>& event) {
    DSB_ASSERT(event.payload.time_to_live > 1, "only the IP layer drops a packet for its TTL");
    send(event.target, event.time, event.payload, event.payload.time_to_live - 1);
  }

  [[nodiscard]] auto prefetcher() const {
    return [first = ports_.data()](const kernel::Event<PackedPacket>& event) {
      prefetch_for_writing(first + (event.target < for_ip_layer ? event.target : 0));
    };
  }

  [[gnu::noinline]] void send_message(std::uint32_t exit, Time now, const PackedPacket& packet, std::uint8_t ttl) {
    send<true>(exit, now, packet, ttl);
  }

  template <bool IsMessage = false>
  [[gnu::always_inline]] void send(std::uint32_t exit, Time now, const PackedPacket& packet, std::uint8_t ttl) {
    Port& port = ports_[exit];
    if (!port.transmitter.try_send(now, packet.ip, tally_)) [[unlikely]] {
      return send_with_checks(static_cast<std::uint32_t>(&port - ports_.data()), now, packet, ttl);
    }
    const Time arrival = port.transmitter.arrival();
    if (port.peer_calendar == nullptr) [[unlikely]] {
      send_to_remote(port, arrival, packet, ttl);
    } else {
      std::uint32_t target = for_ip_layer | port.peer;
      if constexpr (IsMessage) {
        message_events_.add(arrival);
      } else if (ttl >= least_ttl_for_quick_exit_) [[likely]] {
        target = forwarding_.quick_exit(port.peer, packet.ip.destination, target);
      } else if (ttl >= least_ttl_for_chosen_exit_) {
        target = chosen_exit(port.peer, packet, target);
      }
      schedule_arrival(port, arrival, packet, ttl, target);
    }
  }

  [[gnu::noinline]] std::uint32_t chosen_exit(model::NodeIndex node, const PackedPacket& packet,
                                              std::uint32_t otherwise) const {
    const std::uint32_t exit = exit_for(node, packet);
    return exit < ip::Forwarding::unreachable ? exit : otherwise;
  }

  [[gnu::always_inline]] static void schedule_arrival(const Port& port, Time arrival, const PackedPacket& packet,
                                                      std::uint8_t ttl, std::uint32_t target) {
    PackedPacket& sent =
        port.peer_calendar->schedule(arrival, kernel::arrival_order(port.transmitter.channel()), target);
    sent = packet;
    sent.time_to_live = ttl;
  }

  void pass_on(std::uint32_t exit, Time arrival, const PackedPacket& packet, std::uint8_t ttl, std::uint32_t target) {
    const Port& port = ports_[exit];
    port.peer == model::remote ? send_to_remote(port, arrival, packet, ttl)
                               : schedule_arrival(port, arrival, packet, ttl, target);
  }

  [[gnu::noinline]] void send_to_remote(const Port& port, Time arrival, const PackedPacket& packed, std::uint8_t ttl) {
    Packet packet = packer_.packet(packed);
    packet.time_to_live = ttl;
    leave(port.transmitter.channel(), arrival, packet, packer_.carried(packed));
    release(packed);
  }

  void for_each_channel(const auto& visit) const {
    for (const Port& port : ports_) visit(port.transmitter.outcome());
  }

  std::vector<Port> ports_;  // One for each of the forwarding's exits.
  Packer packer_;
  // A packet with at least this TTL skips the IP layer. The first is for a network without multipath.
  unsigned least_ttl_for_quick_exit_ = 0;
  unsigned least_ttl_for_chosen_exit_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_engine(const model::Network& network, Boundary* boundary) {
  return std::make_unique<WiredEngine>(network, boundary);
}

}  // namespace dsb::wired
