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
  WiredEngine(const model::Network& network, Boundary* boundary)
      : Layer(network, boundary), least_ttl_to_skip_receive_(least_ttl_to_skip_receive()) {
    if (!network.cells.empty()) throw std::invalid_argument("the wired engine cannot simulate a cell");
    const std::vector<ip::Exit> exits = forwarding_.take_exits();
    kernel::reserve_on_huge_pages(ports_, exits.size());
    for (const ip::Exit& exit : exits) {
      const model::Link& link = network.links[exit.index];
      const unsigned from_end = link.end_at(exit.node);
      const model::NodeIndex peer = link.ends[1 - from_end];
      ports_.push_back({peer == model::remote ? nullptr : &agenda_.at(peer), peer, {network, link, from_end}});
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
    const Time arrival = port.transmitter.send(now, packet.ip, tally_);
    if (arrival == link::Transmitter::dropped) [[unlikely]] {
      IsMessage ? on_drop(now, packet) : release(packet);
    } else if (port.peer_calendar == nullptr) [[unlikely]] {
      send_to_remote(port, arrival, packet, ttl);
    } else {
      std::uint32_t target = for_ip_layer | port.peer;
      if constexpr (IsMessage) {
        message_events_.add(arrival);
      } else if (ttl >= least_ttl_to_skip_receive_) {
        target = forwarding_.quick_exit(port.peer, packet.ip.destination, target);
      }
      PackedPacket& sent =
          port.peer_calendar->schedule(arrival, kernel::arrival_order(port.transmitter.channel()), target);
      sent = packet;
      sent.time_to_live = ttl;
    }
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
  unsigned least_ttl_to_skip_receive_;
};

}  // namespace

std::unique_ptr<Engine> make_engine(const model::Network& network, Boundary* boundary) {
  return std::make_unique<WiredEngine>(network, boundary);
}

}  // namespace dsb::wired
