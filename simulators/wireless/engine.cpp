#include "wireless/engine.hpp"

#include <map>
#include <optional>
#include <variant>

#include "arp_table.hpp"
#include "field/field.hpp"
#include "ip/layer.hpp"
#include "kernel/broadcast_flows.hpp"
#include "kernel/pool.hpp"
#include "link/transmitter.hpp"
#include "wireless/cell.hpp"

namespace dsb::wireless {
namespace {

/// Where a packet is kept while it is on a link. Most events carry no packet, so events are kept small.
using PacketIndex = std::uint32_t;

/// Its own events are the turns of cells and fields, whose targets count through `lans_` and then `fields_`.
class WirelessEngine final : public ip::Layer<WirelessEngine, Packet, Packet, PacketIndex>,
                             public SharedAir,
                             private Field::Nodes {
 public:
  WirelessEngine(const model::Network& network, Boundary* boundary)
      : Layer(network, boundary), radio_retries_(hosts_.endpoint_count()), broadcast_flows_(network) {
    std::vector<CellPlace> places(network.cells.size());
    lans_.reserve(network.cells.size());
    for (std::size_t index = 0; index < places.size(); ++index) {
      const model::Cell& cell = network.cells[index];
      if (cell.field) continue;
      places[index].index = static_cast<std::uint32_t>(lans_.size());
      lans_.push_back({{cell, network},
                       {cell, network},
                       agenda_.at(cell.radios.front().node),
                       kernel::cell_order(static_cast<std::uint32_t>(cell.id)),
                       never,
                       {model::channel_of(cell.id)}});
    }
    add_fields(network, places);
    list_radios(network, places);
    const std::vector<ip::Exit> exits = forwarding_.take_exits();
    interfaces_.reserve(exits.size());
    for (const ip::Exit& exit : exits) add_interface(exit, network, places);
  }

  [[nodiscard]] std::vector<kernel::FlowOutcome> flow_outcomes() const override {
    std::vector<kernel::FlowOutcome> outcomes = Layer::flow_outcomes();
    for (std::size_t endpoint = 0; endpoint < outcomes.size(); ++endpoint) {
      outcomes[endpoint].radio_retries = radio_retries_[endpoint];
    }
    std::ranges::copy(broadcast_flows_.outcomes(), std::back_inserter(outcomes));
    return outcomes;
  }

  std::vector<kernel::Probe> make_probes(const std::vector<model::Trace>& traces) override {
    std::map<std::uint32_t, kernel::Probe> of_cells;
    for (const Lan& lan : lans_)
      of_cells[lan.usage.channel] = [&lan](Time time) { return lan.cell.read(time, lan.usage); };
    for (const FieldTurns& turns : fields_)
      turns.field->for_each_probe([&](std::uint32_t channel, const auto& probe) { of_cells[channel] = probe; });
    std::vector<kernel::Probe> probes = Layer::make_probes(traces);
    for (std::size_t index = 0; index < traces.size(); ++index) {
      if (traces[index].kind == model::Trace::Kind::cell) probes[index] = of_cells[traces[index].subject];
    }
    return probes;
  }

  void connect(AirBoundary& boundary) override {
    for (const FieldTurns& turns : fields_) turns.field->mac().connect(boundary);
  }

  using Layer::arrive;
  void arrive(model::CellId name, Transmission transmission) override {
    const auto found = std::ranges::lower_bound(fields_, name, {}, [](const auto& one) { return one.field->name(); });
    found->field->mac().launch(std::move(transmission));
    book_field_turn(static_cast<std::uint32_t>(found - fields_.begin()));
  }

  Time earliest_departure(Time from) override {
    Time earliest = never;
    for (const FieldTurns& turns : fields_) {
      Mac& mac = turns.field->mac();
      if (mac.is_split()) earliest = std::min(earliest, mac.earliest_departure(from));
    }
    return earliest;
  }

 private:
  friend Layer;
  friend Ends;

  /// A cell, and its place in the engine.
  struct Lan {
    Cell cell;
    ArpTable arp;
    kernel::Lane<PacketIndex> lane;
    kernel::Order order;
    Time turn;  ///< When it is next given a turn. Turns scheduled for other times are stale.
    kernel::ChannelOutcome usage;
  };

  struct FieldTurns {
    std::unique_ptr<Field> field;
    Time turn = never;  ///< As in Lan.
  };

  /// Where one of the network's cells has gone.
  struct CellPlace {
    bool in_field = false;
    std::uint32_t index = 0;   ///< In `fields_` or `lans_`.
    std::uint32_t within = 0;  ///< Among its field's cells.
  };

  struct FieldInterface {
    std::uint32_t field;
    RadioIndex radio;
    model::Address target;  ///< The radio at which packets leave the cell. 0 stands for their destination.
  };

  struct LinkInterface {
    link::Transmitter transmitter;
    model::NodeIndex node;
    model::NodeIndex peer;
  };

  struct RadioInterface {
    std::uint32_t lan;
    RadioIndex radio;
    model::Address next_hop;  ///< 0 stands for the packet's destination.
  };

  using Interface = std::variant<LinkInterface, RadioInterface, FieldInterface>;

  void add_fields(const model::Network& network, std::vector<CellPlace>& places) {
    for (const model::FieldCells& cells : model::find_fields(network)) {
      const auto index = static_cast<std::uint32_t>(fields_.size());
      for (std::uint32_t within = 0; within < cells.size(); ++within) places[cells[within]] = {true, index, within};
      fields_.push_back({std::make_unique<Field>(network, cells, tally_, static_cast<Field::Nodes&>(*this))});
      book_field_turn(index);
      // A field does not say which of its events concern messages, so it counts as a cell that always holds one.
      message_events_.stop_recording();
      message_events_.begin_wait();
    }
  }

  /// Finds the radios that broadcast, and those that applications may give commands about.
  void list_radios(const model::Network& network, const std::vector<CellPlace>& places) {
    for (std::size_t index = 0; index < places.size(); ++index) {
      for (const model::Radio& radio : network.cells[index].radios) {
        if (radio.node == model::remote) continue;
        const model::Address address = network.nodes[radio.node].address;
        if (network.messaging.find(address) != nullptr)
          hosts_radios_.emplace(address, radio_in(places[index], address, 0));
        if (!network.cells[index].is_ad_hoc()) continue;
        broadcasters_.resize(network.nodes.size());
        if (broadcasters_[radio.node]) continue;
        broadcasters_[radio.node] = std::get<FieldInterface>(radio_in(places[index], address, 0));
      }
    }
  }

  [[nodiscard]] Interface radio_in(const CellPlace& cell, model::Address address, model::Address next_hop) const {
    if (!cell.in_field) return RadioInterface{cell.index, lans_[cell.index].arp.radio_at(address).value(), next_hop};
    return FieldInterface{cell.index, fields_[cell.index].field->roster().radio_at(cell.within, address).value(),
                          next_hop};
  }

  void add_interface(const ip::Exit& exit, const model::Network& network, const std::vector<CellPlace>& places) {
    if (exit.via == model::Route::Via::cell) {
      interfaces_.push_back(radio_in(places[exit.index], network.nodes[exit.node].address, exit.next_hop));
    } else {
      const model::Link& link = network.links[exit.index];
      const unsigned near_end = link.end_at(exit.node);
      interfaces_.emplace_back(LinkInterface{{network, link, near_end}, exit.node, link.ends[1 - near_end]});
    }
  }

  static Packet hold(const transport::DatagramView& datagram) { return packet_of(datagram.copy()); }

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
    // One federate's share of a split field's packets in flight is no count of anything.
    if (std::ranges::any_of(fields_, [](const auto& turns) { return turns.field->mac().is_split(); })) return 0;
    return std::max(baggage_.places_taken(), on_links_.places_taken());
  }

  static ip::Header header_of(const Packet& packet) { return {ip_view(packet), packet.ip.ttl}; }
  static transport::Datagram datagram_of(const Packet& packet) {
    return {ip_view(packet), packet.protocol, packet.source_port, packet.destination_port, packet.segment};
  }
  [[nodiscard]] const kernel::Carried& carried_by(const Packet& packet) const { return baggage_[packet.baggage]; }

  void handle(const kernel::Event<PacketIndex>& turn) {
    const Time now = turn.time;
    if (turn.target >= lans_.size()) [[unlikely]] {
      return give_field_turn(turn.target - static_cast<std::uint32_t>(lans_.size()), now);
    }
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
          if (is_message(outcome.packet)) message_events_.end_wait();
          receive(lan.arp.node_of(outcome.radio), now, outcome.packet);
          break;
        case Outcome::Kind::abandoned:
          if (is_message(outcome.packet)) message_events_.end_wait();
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
    lan.lane.schedule(next, lan.order, index);
  }

  [[gnu::noinline]] void give_field_turn(std::uint32_t index, Time now) {
    FieldTurns& turns = fields_[index];
    if (turns.turn != now) return;
    for (Mac& mac = turns.field->mac(); mac.next_event_time() == now;) mac.step();
    turns.turn = never;
    book_field_turn(index);
  }

  void book_field_turn(std::uint32_t index) {
    FieldTurns& turns = fields_[index];
    const Time next = turns.field->mac().next_event_time();
    if (next >= turns.turn) return;
    turns.turn = next;
    // A network with a field is one region, so any node's calendar will do.
    agenda_.at(0).schedule(next, kernel::cell_order(static_cast<std::uint32_t>(turns.field->name())),
                           static_cast<std::uint32_t>(lans_.size()) + index);
  }

  void send(std::uint32_t exit, Time now, Packet packet, std::uint8_t ttl) {
    packet.ip.ttl = ttl;
    if (const auto* radio = std::get_if<RadioInterface>(&interfaces_[exit])) return send_on(*radio, now, packet);
    if (const auto* radio = std::get_if<FieldInterface>(&interfaces_[exit])) return send_on(*radio, now, packet);
    link::Transmitter& link = *transmitter_of(exit);
    if (!link.try_send(now, ip_view(packet), tally_)) return send_with_checks(exit, now, packet, ttl);
    const Time arrival = link.arrival();
    if (is_message(packet) && peer_of(exit) != model::remote) message_events_.add(arrival);
    pass_on(exit, arrival, packet, ttl, for_ip_layer | peer_of(exit));
  }

  void send_message(std::uint32_t exit, Time now, const Packet& packet, std::uint8_t ttl) {
    send(exit, now, packet, ttl);
  }

  static bool is_ecn_capable(const Packet& packet) { return packet.segment.ecn() != 0; }
  static void mark(Packet& packet) { packet.segment.type_of_service |= schemas::ip::congestion_experienced; }
  link::Transmitter* transmitter_of(std::uint32_t exit) {
    auto* const link = std::get_if<LinkInterface>(&interfaces_[exit]);
    return link != nullptr ? &link->transmitter : nullptr;
  }
  [[nodiscard]] model::NodeIndex node_of(std::uint32_t exit) const {
    return std::get<LinkInterface>(interfaces_[exit]).node;
  }
  [[nodiscard]] model::NodeIndex peer_of(std::uint32_t exit) const {
    return std::get<LinkInterface>(interfaces_[exit]).peer;
  }

  /// The packet has its TTL already.
  void pass_on(std::uint32_t exit, Time arrival, const Packet& packet, std::uint8_t /*ttl*/, std::uint32_t target) {
    const std::uint32_t channel = transmitter_of(exit)->channel();
    if (peer_of(exit) == model::remote) {
      leave(channel, arrival, packet, baggage_[packet.baggage]);
      release(packet);
    } else {
      const PacketIndex index = on_links_.take();
      on_links_[index] = packet;
      agenda_.at(peer_of(exit)).schedule(arrival, kernel::arrival_order(channel), target) = index;
    }
  }

  void send_on(const RadioInterface& interface, Time now, const Packet& packet) {
    Lan& lan = lans_[interface.lan];
    const std::optional<RadioIndex> receiver =
        lan.arp.radio_at(interface.next_hop != 0 ? interface.next_hop : packet.ip.destination);
    if (!receiver) {
      drop_in_node(now, kernel::DropReason::no_route, packet);
    } else if (lan.cell.enqueue(interface.radio, *receiver, packet, now)) {
      if (is_message(packet)) message_events_.begin_wait();
      book_turn(interface.lan);
    } else {
      drop_in(lan, now, packet);
    }
  }

  [[gnu::noinline]] void send_on(const FieldInterface& interface, Time now, const Packet& packet) {
    Cargo cargo{packet, {}, {}};
    cargo.packet.baggage = 0;
    if (packet.baggage != 0) {
      const auto carried = std::make_shared<kernel::Carried>();
      carried->assign(baggage_[packet.baggage].baggage(), baggage_[packet.baggage].extras());
      cargo.carried = carried;
    }
    const model::Address target = interface.target != 0 ? interface.target : packet.ip.destination;
    if (target == model::broadcast_address) {
      if (const model::FlowId* flow = broadcast_flows_.find(packet.ip.source, packet.source_port)) cargo.flow = *flow;
    }
    if (!fields_[interface.field].field->send(interface.radio, target, cargo, now)) {
      return drop_in_node(now, kernel::DropReason::no_route, packet);
    }
    release(packet);
    book_field_turn(interface.field);
  }

  bool broadcasts(model::NodeIndex node, Time now, const Packet& packet) {
    if (packet.ip.destination != model::broadcast_address) [[likely]] {
      return false;
    }
    if (broadcasters_.empty() || !broadcasters_[node]) return false;
    send_on(*broadcasters_[node], now, packet);
    return true;
  }

  Packet hold(const Cargo& cargo) {
    Packet packet = cargo.packet;
    if (cargo.carried) packet.baggage = keep(cargo.carried->baggage(), cargo.carried->extras());
    return packet;
  }

  void take_packet(model::NodeIndex node, const Cargo& cargo, Time now) override { receive(node, now, hold(cargo)); }
  void on_dropped(const Cargo& cargo, Time now) override { on_drop(now, hold(cargo)); }

  // On the air, a broadcast gives way to a packet for each radio that receives it.
  void on_broadcast_sent(const Cargo& cargo, Time now) override {
    const Packet& packet = cargo.packet;
    --tally_.created;
    tally_.last_activity = std::max(tally_.last_activity, now);
    if (cargo.flow != no_flow)
      broadcast_flows_.on_sent(packet.ip.source, packet.source_port, packet.segment.payload, now);
  }

  void take_broadcast(model::NodeIndex node, model::Address address, const Cargo& cargo, Time time) override {
    const Packet& packet = cargo.packet;
    if (captures_.any()) capture(node, time, packet);
    ++tally_.created;
    tally_.delivery(time, {packet.ip.source, address, packet.ip.identification, packet.ip.total_length},
                    {packet.source_port, packet.destination_port, 0, 0, 0});
    if (cargo.flow != no_flow) {
      broadcast_flows_.on_received(cargo.flow, packet.segment.payload);
    } else if (cargo.carried && is_message(packet) && messages_->host_at(address) != nullptr) {
      const std::span<const std::byte> baggage = cargo.carried->baggage();
      applications_->on_datagram_arrived(time, {packet.ip.source, address, packet.source_port},
                                         {baggage.data(), baggage.size()});
    } else {
      return;
    }
    tally_.throughput.add(time, packet.segment.payload);
  }

  void obey(const schemas::commands::Command& command, Time now) {
    namespace commands = schemas::commands;
    if (command.kind != commands::Kind::move && command.kind != commands::Kind::switch_radios) {
      return Layer::obey(command, now);
    }
    const auto [first, last] = hosts_radios_.equal_range(command.subject);
    for (auto entry = first; entry != last; ++entry) {
      const auto* const in_field = std::get_if<FieldInterface>(&entry->second);
      if (command.kind == commands::Kind::move) {
        const auto [x, y, z] = command.as<commands::Move>();
        if (const auto* in_cell = std::get_if<RadioInterface>(&entry->second)) {
          lans_[in_cell->lan].cell.move(in_cell->radio, {x, y, z});
        } else {
          fields_[in_field->field].field->mac().move(in_field->radio, {x, y, z}, now);
        }
      } else if (in_field != nullptr) {
        fields_[in_field->field].field->mac().switch_radio(in_field->radio,
                                                           command.as<commands::SwitchRadios>().on != 0, now);
      }
      if (in_field != nullptr) book_field_turn(in_field->field);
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
    for (const FieldTurns& turns : fields_) packets += turns.field->packets_held();
    return packets;
  }

  void for_each_channel(const auto& visit) const {
    for (const auto& interface : interfaces_) {
      if (const auto* link = std::get_if<LinkInterface>(&interface)) visit(link->transmitter.outcome());
    }
    for (const Lan& lan : lans_) visit(lan.usage);
    for (const FieldTurns& turns : fields_) turns.field->for_each_channel(visit);
  }

  std::vector<std::uint64_t> radio_retries_;  ///< The retries of the packets delivered to each endpoint.
  kernel::Pool<Packet> on_links_;
  kernel::Pool<kernel::Carried> baggage_;
  std::vector<Lan> lans_;
  std::vector<Interface> interfaces_;  ///< One for each of the forwarding's exits.
  std::vector<FieldTurns> fields_;     ///< In the order of their names.
  kernel::BroadcastFlows broadcast_flows_;
  std::vector<std::optional<FieldInterface>> broadcasters_;  ///< By node. Empty if none can.
  std::multimap<model::Address, Interface> hosts_radios_;
};

}  // namespace

std::unique_ptr<Engine> make_engine(const model::Network& network, Boundary* boundary) {
  return std::make_unique<WirelessEngine>(network, boundary);
}

SharedAir& shared_air(Engine& engine) { return dynamic_cast<SharedAir&>(engine); }

}  // namespace dsb::wireless
