#include "wireless/engine.hpp"

#include <optional>
#include <variant>

#include "arp_table.hpp"
#include "ip/layer.hpp"
#include "kernel/pool.hpp"
#include "link/transmitter.hpp"
#include "wireless/cell.hpp"

namespace dsb::wireless {
namespace {

/// Where a packet is kept while it is on a link. Most events carry no packet, so events are kept small.
using PacketIndex = std::uint32_t;

/// Its own events are the cells' turns, whose targets are places in `lans_`.
class WirelessEngine final : public ip::Layer<WirelessEngine, Packet, Packet, PacketIndex> {
 public:
  WirelessEngine(const model::Network& network, Boundary* boundary)
      : Layer(network, boundary), radio_retries_(hosts_.endpoint_count()) {
    lans_.reserve(network.cells.size());
    for (const model::Cell& cell : network.cells) {
      lans_.push_back({{cell, network},
                       {cell, network},
                       &agenda_.at(cell.radios.front().node),
                       kernel::cell_order(static_cast<std::uint32_t>(cell.id)),
                       never,
                       {model::channel_of(cell.id)}});
    }
    const std::vector<ip::Exit> exits = forwarding_.take_exits();
    interfaces_.reserve(exits.size());
    for (const ip::Exit& exit : exits) add_interface(exit, network);
  }

  [[nodiscard]] std::vector<kernel::FlowOutcome> flow_outcomes() const override {
    std::vector<kernel::FlowOutcome> outcomes = Layer::flow_outcomes();
    for (std::size_t endpoint = 0; endpoint < outcomes.size(); ++endpoint) {
      outcomes[endpoint].radio_retries = radio_retries_[endpoint];
    }
    return outcomes;
  }

 private:
  friend Layer;

  /// A cell, and its place in the engine.
  struct Lan {
    Cell cell;
    ArpTable arp;
    kernel::Calendar<PacketIndex>* calendar;
    kernel::Order order;
    Time turn;  ///< When it is next given a turn. Turns scheduled for other times are stale.
    kernel::ChannelOutcome usage;
  };

  struct LinkInterface {
    link::Transmitter transmitter;
    model::NodeIndex peer;
  };

  struct RadioInterface {
    std::uint32_t lan;
    RadioIndex radio;
    model::Address next_hop;  ///< 0 stands for the packet's destination.
  };

  void add_interface(const ip::Exit& exit, const model::Network& network) {
    if (exit.via == model::Route::Via::cell) {
      const RadioIndex radio = lans_[exit.index].arp.radio_at(network.nodes[exit.node].address).value();
      interfaces_.emplace_back(RadioInterface{exit.index, radio, exit.next_hop});
    } else {
      const model::Link& link = network.links[exit.index];
      const unsigned near_end = link.end_at(exit.node);
      interfaces_.emplace_back(LinkInterface{{network, link, near_end}, link.ends[1 - near_end]});
    }
  }

  static Packet hold(const transport::Datagram& datagram) { return packet_of(datagram); }

  Packet hold(const transport::Datagram& datagram, std::span<const std::byte> baggage, const kernel::IpExtras& extras) {
    Packet packet = packet_of(datagram);
    packet.baggage = keep(baggage, extras);
    return packet;
  }

  void admit(const Packet& packet, std::span<const std::byte> baggage, const kernel::IpExtras& extras,
             PacketIndex& index) {
    index = on_links_.take();
    on_links_[index] = packet;
    on_links_[index].baggage = keep(baggage, extras);
  }

  std::uint32_t keep(std::span<const std::byte> baggage, const kernel::IpExtras& extras) {
    if (baggage.empty() && !extras.any()) return 0;
    const std::uint32_t place = baggage_.take();
    baggage_[place].assign(baggage, extras);
    return place;
  }

  Packet take(PacketIndex index) {
    const Packet packet = on_links_[index];
    on_links_.release(index);
    return packet;
  }

  void on_delivery(std::uint32_t endpoint, const Packet& packet) { radio_retries_[endpoint] += packet.radio_retries; }
  void release(const Packet& packet) { baggage_.release(packet.baggage); }
  [[nodiscard]] std::size_t packets_with_storage() const {
    return std::max(baggage_.places_taken(), on_links_.places_taken());
  }

  static ip::Header header_of(const Packet& packet) { return {ip_view(packet), packet.ip.ttl}; }
  static transport::Datagram datagram_of(const Packet& packet) {
    return {ip_view(packet), packet.protocol, packet.source_port, packet.destination_port, packet.segment};
  }
  [[nodiscard]] const kernel::Carried& carried_by(const Packet& packet) const { return baggage_[packet.baggage]; }

  void handle(const kernel::Event<PacketIndex>& turn) {
    const Time now = turn.time;
    Lan& lan = lans_[turn.target];
    if (lan.turn != now) return;
    while (lan.cell.next_event_time() == now) {
      const Outcome outcome = lan.cell.step();
      switch (outcome.kind) {
        case Outcome::Kind::sent:
          tally_.hop(now, lan.usage.channel, ip_view(outcome.packet));
          ++lan.usage.packets;
          lan.usage.bytes += outcome.packet.ip.total_length;
          break;
        case Outcome::Kind::arrived:
          if (is_message(outcome.packet)) message_events_.leave_cell();
          receive(lan.arp.node_of(outcome.radio), now, outcome.packet);
          break;
        case Outcome::Kind::abandoned:
          if (is_message(outcome.packet)) message_events_.leave_cell();
          drop_in(lan, now, outcome.packet);
          break;
        case Outcome::Kind::nothing:
          break;
      }
    }
    lan.turn = never;
    book_turn(turn.target);
  }

  void book_turn(std::uint32_t index) {
    Lan& lan = lans_[index];
    const Time next = lan.cell.next_event_time();
    if (next >= lan.turn) return;
    lan.turn = next;
    lan.calendar->schedule(next, lan.order, index);
  }

  void send(std::uint32_t exit, Time now, Packet packet, std::uint8_t ttl) {
    packet.ip.ttl = ttl;
    std::visit([&](auto& interface) { this->send_on(interface, now, packet); }, interfaces_[exit]);
  }

  void send_message(std::uint32_t exit, Time now, const Packet& packet, std::uint8_t ttl) {
    send(exit, now, packet, ttl);
  }

  void send_on(LinkInterface& interface, Time now, const Packet& packet) {
    const Time arrival = interface.transmitter.send(now, ip_view(packet), tally_);
    const std::uint32_t channel = interface.transmitter.channel();
    if (arrival == link::Transmitter::dropped) {
      on_drop(now, packet);
    } else if (interface.peer == model::remote) {
      leave(channel, arrival, packet, baggage_[packet.baggage]);
      release(packet);
    } else {
      if (is_message(packet)) message_events_.add(arrival);
      const PacketIndex index = on_links_.take();
      on_links_[index] = packet;
      agenda_.at(interface.peer).schedule(arrival, kernel::arrival_order(channel), for_ip_layer | interface.peer) =
          index;
    }
  }

  void send_on(const RadioInterface& interface, Time now, const Packet& packet) {
    Lan& lan = lans_[interface.lan];
    const std::optional<RadioIndex> receiver =
        lan.arp.radio_at(interface.next_hop != 0 ? interface.next_hop : packet.ip.destination);
    if (!receiver) {
      drop_in_node(now, kernel::DropReason::no_route, packet);
    } else if (lan.cell.enqueue(interface.radio, *receiver, packet, now)) {
      if (is_message(packet)) message_events_.enter_cell();
      book_turn(interface.lan);
    } else {
      drop_in(lan, now, packet);
    }
  }

  void drop_in(Lan& lan, Time now, const Packet& packet) {
    ++lan.usage.drops;
    tally_.drop(now, lan.usage.channel, ip_view(packet));
    on_drop(now, packet);
  }

  [[nodiscard]] std::uint64_t packets_outside_events() const {
    std::uint64_t packets = 0;
    for (const Lan& lan : lans_) packets += lan.cell.packets_held();
    return packets;
  }

  void for_each_channel(const auto& visit) const {
    for (const auto& interface : interfaces_) {
      if (const auto* link = std::get_if<LinkInterface>(&interface)) visit(link->transmitter.outcome());
    }
    for (const Lan& lan : lans_) visit(lan.usage);
  }

  std::vector<std::uint64_t> radio_retries_;  ///< The retries of the packets delivered to each endpoint.
  kernel::Pool<Packet> on_links_;
  kernel::Pool<kernel::Carried> baggage_;
  std::vector<Lan> lans_;
  std::vector<std::variant<LinkInterface, RadioInterface>> interfaces_;  ///< One for each of the forwarding's exits.
};

}  // namespace

std::unique_ptr<Engine> make_engine(const model::Network& network, Boundary* boundary) {
  return std::make_unique<WirelessEngine>(network, boundary);
}

}  // namespace dsb::wireless
