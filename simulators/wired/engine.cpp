#include "wired/engine.hpp"

#include <stdexcept>

#include "ip/layer.hpp"
#include "kernel/huge_pages.hpp"
#include "link/transmitter.hpp"
#include "packer.hpp"

namespace dsb::wired {
namespace {

using model::Time;

/// One direction of a link.
struct alignas(kernel::cache_line_bytes) Port {
  kernel::Lane<PackedPacket> peer_lane;  ///< Its calendar is null if the peer is remote.
  model::NodeIndex node;
  model::NodeIndex peer;
  link::Transmitter transmitter;
};

static_assert(sizeof(Port) == 2 * kernel::cache_line_bytes);

/// Most events are a packet passing through a router. Its port there is looked up when it is sent, and is the event's
/// target, so that the port can be fetched into cache ahead of time. With multipath it is looked up when its bucket
/// opens, and a lane of switches then runs one port after another. Any other arrival goes to the IP layer.
class WiredEngine final : public ip::Layer<WiredEngine, Packet, PackedPacket, PackedPacket> {
 public:
  WiredEngine(const model::Network& network, Boundary* boundary)
      : Layer(network, boundary), node_count_(network.nodes.size()) {
    choose_look_up();
    if (!network.cells.empty()) throw std::invalid_argument("the wired engine cannot simulate a cell");
    const std::vector<ip::Exit> exits = forwarding_.take_exits();
    kernel::reserve_on_huge_pages(ports_, exits.size());
    for (const ip::Exit& exit : exits) {
      const model::Link& link = network.links[exit.index];
      const unsigned from_end = link.end_at(exit.node);
      const model::NodeIndex peer = link.ends[1 - from_end];
      ports_.push_back({peer == model::remote ? kernel::Lane<PackedPacket>{} : agenda_.at(peer),
                        exit.node,
                        peer,
                        {network, link, from_end}});
      const bool is_short = peer != model::remote && network.lookahead(link) < agenda_.shape().width;
      if (is_short || ports_.back().transmitter.has_scheduler()) ports_are_independent_ = false;
    }
    if (agenda_.shape().lanes > 1) add_working_sets();
  }

 private:
  friend Layer;
  friend Ends;

  void add_working_sets() {
    for (const Port& port : ports_) agenda_.at(port.node).working_set().add(std::as_bytes(std::span(&port, 1)));
    for (model::NodeIndex node = 0; node < node_count_; ++node) {
      kernel::WorkingSet& memory = agenda_.at(node).working_set();
      forwarding_.add_tables(node, memory);
      if (!forwarding_.has_sets()) memory.add(hosts_.memory_of(node));
    }
  }

  [[gnu::always_inline]] PackedPacket hold(const transport::DatagramView& datagram) { return packer_.pack(datagram); }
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

  static bool is_ecn_capable(const PackedPacket& packet) { return packet.ecn() != 0; }
  static void mark(PackedPacket& packet) { packet.mark(); }
  link::Transmitter* transmitter_of(std::uint32_t exit) { return &ports_[exit].transmitter; }
  [[nodiscard]] model::NodeIndex node_of(std::uint32_t exit) const { return ports_[exit].node; }
  [[nodiscard]] model::NodeIndex peer_of(std::uint32_t exit) const { return ports_[exit].peer; }

  /// With multipath the tables are many, and a packet's exit is better found where it arrives, while they are in cache.
  void choose_look_up() { least_ttl_for_quick_exit_ = forwarding_.has_sets() ? 256 : least_ttl_to_skip_receive(); }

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

  struct Prefetcher {
    const WiredEngine* engine;
    const Port* ports;

    [[nodiscard]] bool on_opening(const kernel::Bucket<PackedPacket>& bucket) const {
      return engine->forwarding_.has_sets() && engine->choose_exits(bucket) && engine->ports_are_independent_;
    }
    [[gnu::always_inline]] void prefetch_for_target(const kernel::Event<PackedPacket>& event) const {
      const Port& port = ports[event.target];
      port.transmitter.prefetch_queue();
      const auto [calendar, lane] = port.peer_lane;
      if (calendar != nullptr) calendar->prefetch_places(port.transmitter.earliest_arrival(event.time), lane);
    }
    void operator()(const kernel::Event<PackedPacket>& event) const {
      kernel::prefetch_whole(ports + ip::select_without_branch(event.target < for_ip_layer, event.target, 0));
    }
  };

  [[nodiscard]] Prefetcher prefetcher() const { return {this, ports_.data()}; }

  /// Looks up the ports of many arrivals in one loop, in which no look-up waits for another. True if all got one.
  [[nodiscard]] [[gnu::noinline]] bool choose_exits(const kernel::Bucket<PackedPacket>& bucket) const {
    const unsigned least_ttl = least_ttl_to_skip_receive();
    bool all_pass = true;
    bucket.for_each([&](const kernel::Event<PackedPacket>& event) {
      const PackedPacket& packet = event.payload;
      const model::NodeIndex node = event.target - for_ip_layer;
      if (node >= node_count_ || !kernel::is_arrival(event.order) || packet.time_to_live < least_ttl ||
          is_message(packet)) [[unlikely]] {
        all_pass = false;
        return;
      }
      const std::uint32_t set = forwarding_.exit(node, packet.ip.destination);
      if (set >= ip::Forwarding::unreachable) {
        all_pass = false;
        return hosts_.prefetch(node, packet.destination_port);
      }
      const_cast<kernel::Event<PackedPacket>&>(event).target = forwarding_.choose(set, flow_hash_of(packet));
    });
    return all_pass;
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
    if (port.peer_lane.calendar == nullptr) [[unlikely]] {
      send_to_remote(port, arrival, packet, ttl);
    } else {
      std::uint32_t target = for_ip_layer | port.peer;
      if constexpr (IsMessage) {
        const bool ends_there = forwarding_.exit(port.peer, packet.ip.destination) == ip::Forwarding::deliver;
        ends_there ? message_events_.add(arrival) : message_events_.add_transit(arrival);
      } else if (ttl >= least_ttl_for_quick_exit_) [[likely]] {
        target = forwarding_.quick_exit(port.peer, packet.ip.destination, target);
      }
      schedule_arrival(port, arrival, packet, ttl, target);
    }
  }

  [[gnu::always_inline]] static void schedule_arrival(const Port& port, Time arrival, const PackedPacket& packet,
                                                      std::uint8_t ttl, std::uint32_t target) {
    PackedPacket& sent = port.peer_lane.schedule(arrival, kernel::arrival_order(port.transmitter.channel()), target);
    sent = packet;
    sent.time_to_live = ttl;
  }

  void pass_on(std::uint32_t exit, Time arrival, const PackedPacket& packet, std::uint8_t ttl, std::uint32_t target) {
    const Port& port = ports_[exit];
    port.peer == model::remote ? send_to_remote(port, arrival, packet, ttl)
                               : schedule_arrival(port, arrival, packet, ttl, target);
  }

  [[gnu::noinline]] void send_to_remote(const Port& port, Time arrival, const PackedPacket& packed, std::uint8_t ttl) {
    if (packed.extras() == 0) [[likely]] {
      return packer_.unpack(packed, ttl, leave_plain(port.transmitter.channel(), arrival));
    }
    Packet packet;
    packer_.unpack(packed, ttl, packet);
    leave(port.transmitter.channel(), arrival, packet, packer_.carried(packed));
    release(packed);
  }

  void for_each_channel(const auto& visit) const {
    for (const Port& port : ports_) visit(port.transmitter.outcome());
  }

  std::size_t node_count_;
  std::vector<Port> ports_;  // One for each of the forwarding's exits.
  Packer packer_;
  bool ports_are_independent_ = true;      // None schedules an event less than a bucket's width ahead.
  unsigned least_ttl_for_quick_exit_ = 0;  // A packet with as much skips the IP layer.
};

}  // namespace

std::unique_ptr<Engine> make_engine(const model::Network& network, Boundary* boundary) {
  return std::make_unique<WiredEngine>(network, boundary);
}

}  // namespace dsb::wired
