#include "wireless/engine.hpp"

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <variant>

#include "arp_table.hpp"
#include "ip/capture.hpp"
#include "ip/forwarding.hpp"
#include "kernel/agenda.hpp"
#include "link/inlets.hpp"
#include "link/transmitter.hpp"
#include "pool.hpp"
#include "transport/hosts.hpp"
#include "wireless/cell.hpp"

namespace dsb::wireless {

/// A packet's place while it is on a link. Most events carry none, so events are kept small.
using Parcel = std::uint32_t;

/// By its order, an event is a packet's arrival over a link at a node, a cell's turn, or an endpoint's wake-up.
class Engine::Simulation {
 public:
  Simulation(const model::Network& network, Boundary* boundary)
      : boundary_(boundary),
        tally_(network.stop),
        agenda_(kernel::find_regions(network)),
        forwarding_(network),
        inlets_(network),
        hosts_(network, tally_),
        radio_retries_(hosts_.endpoint_count()),
        captures_(network) {
    if (boundary == nullptr && !inlets_.empty()) throw std::invalid_argument("remote links need a boundary");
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
    for (std::uint32_t endpoint = 0; endpoint < radio_retries_.size(); ++endpoint) set(hosts_.first_wakeup(endpoint));
  }

 private:
  friend class Engine;

  /// A cell, and its place in the engine.
  struct Lan {
    Cell cell;
    ArpTable arp;
    kernel::Calendar<Parcel>* calendar;
    kernel::Order order;
    Time turn;  ///< When it is next given a turn. Turns scheduled for other times are stale.
    kernel::ChannelOutcome usage;
  };

  struct Cable {
    link::Transmitter transmitter;
    model::LinkId link;
    model::NodeIndex peer;
  };

  struct Antenna {
    std::uint32_t lan;
    RadioIndex radio;
    model::Address next_hop;  ///< 0 stands for the packet's destination.
  };

  void add_interface(const ip::Exit& exit, const model::Network& network) {
    if (exit.via == model::Route::Via::cell) {
      const RadioIndex radio = lans_[exit.index].arp.radio_at(network.nodes[exit.node].address).value();
      interfaces_.emplace_back(Antenna{exit.index, radio, exit.next_hop});
    } else {
      const model::Link& link = network.links[exit.index];
      const unsigned near_end = link.end_at(exit.node);
      interfaces_.emplace_back(Cable{{network, link, near_end}, link.id, link.ends[1 - near_end]});
    }
  }

  void handle(const kernel::Event<Parcel>& event) {
    ++tally_.events;
    if (kernel::is_arrival(event.order)) {
      on_links_.release(event.payload);
      receive(inlets_.node_of(event.target), on_links_[event.payload], event.time);
    } else if (kernel::is_timer(event.order)) {
      carry_out(hosts_.wake(event.target, event.time), event.time);
    } else {
      take_turn(event.target, event.time);
    }
  }

  void take_turn(std::uint32_t index, Time now) {
    Lan& lan = lans_[index];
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
          receive(lan.arp.node_of(outcome.radio), outcome.packet, now);
          break;
        case Outcome::Kind::abandoned:
          drop_in(lan, outcome.packet, now);
          break;
        case Outcome::Kind::nothing:
          break;
      }
    }
    lan.turn = never;
    book_turn(index);
  }

  void book_turn(std::uint32_t index) {
    Lan& lan = lans_[index];
    const Time next = lan.cell.next_event_time();
    if (next >= lan.turn) return;
    lan.turn = next;
    lan.calendar->schedule(next, lan.order, index);
  }

  void receive(model::NodeIndex node, Packet packet, Time now) {
    if (captures_.any()) captures_.record(node, now, datagram_of(packet), packet.ip.ttl);
    const std::uint32_t exit = forwarding_.exit(node, packet.ip.destination);
    if (exit == ip::Forwarding::deliver) {
      const transport::Reaction& reaction = hosts_.receive(node, now, datagram_of(packet));
      const std::uint32_t endpoint = reaction.wakeup.endpoint;
      if (endpoint != transport::Reaction::no_endpoint) radio_retries_[endpoint] += packet.radio_retries;
      hold_.release(packet.baggage);
      carry_out(reaction, now);
    } else if (packet.ip.ttl > 1) {
      --packet.ip.ttl;
      send(exit, packet, now);
    } else {
      drop_in_node(kernel::DropReason::ttl_expired, packet, now);
    }
  }

  void carry_out(const transport::Reaction& reaction, Time now) {
    const model::NodeIndex node = reaction.wakeup.node;
    for (const transport::Datagram& datagram : reaction.sent) {
      if (captures_.any()) captures_.record(node, now, datagram, model::initial_ttl);
      send(forwarding_.exit(node, datagram.ip.destination), packet_of(datagram), now);
    }
    set(reaction.wakeup);
  }

  void set(const transport::Wakeup& wakeup) {
    if (wakeup.time != never) agenda_.at(wakeup.node).schedule(wakeup.time, wakeup.order, wakeup.endpoint);
  }

  void send(std::uint32_t exit, const Packet& packet, Time now) {
    if (exit >= interfaces_.size()) {
      drop_in_node(kernel::DropReason::no_route, packet, now);
    } else if (Cable* cable = std::get_if<Cable>(&interfaces_[exit])) {
      send(*cable, packet, now);
    } else {
      send(std::get<Antenna>(interfaces_[exit]), packet, now);
    }
  }

  void send(Cable& cable, const Packet& packet, Time now) {
    const Time arrival = cable.transmitter.send(now, ip_view(packet), tally_);
    if (arrival != link::Transmitter::dropped) {
      if (cable.peer != model::remote) {
        expect(cable.peer, arrival, kernel::arrival_order(cable.transmitter.channel()), cable.peer) = packet;
        return;
      }
      boundary_->leave(cable.link, arrival, packet, hold_[packet.baggage]);
    }
    hold_.release(packet.baggage);
  }

  /// Schedules an arrival over a link, and returns its packet to be filled in.
  Packet& expect(model::NodeIndex node, Time arrival, kernel::Order order, std::uint32_t target) {
    const Parcel parcel = on_links_.take();
    agenda_.at(node).schedule(arrival, order, target) = parcel;
    return on_links_[parcel];
  }

  void send(const Antenna& antenna, const Packet& packet, Time now) {
    Lan& lan = lans_[antenna.lan];
    const std::optional<RadioIndex> receiver =
        lan.arp.radio_at(antenna.next_hop != 0 ? antenna.next_hop : packet.ip.destination);
    if (!receiver) {
      drop_in_node(kernel::DropReason::no_route, packet, now);
    } else if (lan.cell.enqueue(antenna.radio, *receiver, packet, now)) {
      book_turn(antenna.lan);
    } else {
      drop_in(lan, packet, now);
    }
  }

  void drop_in(Lan& lan, const Packet& packet, Time now) {
    ++lan.usage.drops;
    tally_.drop(now, lan.usage.channel, ip_view(packet));
    hold_.release(packet.baggage);
  }

  void drop_in_node(kernel::DropReason reason, const Packet& packet, Time now) {
    tally_.drop_in_node(now, reason, ip_view(packet));
    hold_.release(packet.baggage);
  }

  Boundary* boundary_;
  kernel::Tally tally_;
  kernel::Agenda<Parcel> agenda_;
  ip::Forwarding forwarding_;
  link::Inlets inlets_;
  transport::Hosts hosts_;
  std::vector<std::uint64_t> radio_retries_;  ///< Of the packets delivered to each endpoint.
  ip::Captures captures_;
  Pool<Packet> on_links_;
  Pool<std::vector<std::byte>> hold_;  ///< Packets' baggage.
  std::vector<Lan> lans_;
  std::vector<std::variant<Cable, Antenna>> interfaces_;  ///< In the order of the forwarding's exits.
};

Engine::Engine(const model::Network& network, Boundary* boundary)
    : simulation_(std::make_unique<Simulation>(network, boundary)) {}

Engine::~Engine() = default;

void Engine::arrive(model::LinkId link, Time time, const Packet& packet, std::span<const std::byte> baggage) {
  const auto [node, order, target] = simulation_->inlets_.admit(link, time, packet.ip.total_length);
  Packet& arrival = simulation_->expect(node, time, order, target);
  arrival = packet;
  arrival.baggage = baggage.empty() ? 0 : simulation_->hold_.take();
  simulation_->hold_[arrival.baggage].assign(baggage.begin(), baggage.end());
}

Time Engine::next_event_time() const { return simulation_->agenda_.next_time(); }

void Engine::run_until(Time limit) {
  Simulation& simulation = *simulation_;
  simulation.agenda_.run_until(std::min(limit, tally().stop),
                               [&simulation](const kernel::Event<Parcel>& event) { simulation.handle(event); });
}

void Engine::finish() { simulation_->captures_.close(); }

const kernel::Tally& Engine::tally() const { return simulation_->tally_; }

std::uint64_t Engine::packets_in_flight() const {
  std::uint64_t packets = 0;
  for (const Simulation::Lan& lan : simulation_->lans_) packets += lan.cell.packets_held();
  simulation_->agenda_.for_each([&packets](const kernel::Event<Parcel>& event) {
    if (kernel::is_arrival(event.order)) ++packets;
  });
  return packets;
}

std::vector<kernel::FlowOutcome> Engine::flow_outcomes() const {
  std::vector<kernel::FlowOutcome> outcomes;
  for (const std::uint64_t retries : simulation_->radio_retries_) {
    outcomes.push_back(simulation_->hosts_.outcome(static_cast<std::uint32_t>(outcomes.size())));
    outcomes.back().radio_retries = retries;
  }
  return outcomes;
}

std::vector<kernel::ChannelOutcome> Engine::channel_outcomes() const {
  std::vector<kernel::ChannelOutcome> outcomes;
  for (const auto& interface : simulation_->interfaces_) {
    if (const auto* cable = std::get_if<Simulation::Cable>(&interface))
      outcomes.push_back(cable->transmitter.outcome());
  }
  for (const Simulation::Lan& lan : simulation_->lans_) outcomes.push_back(lan.usage);
  std::erase_if(outcomes,
                [](const kernel::ChannelOutcome& outcome) { return outcome.packets == 0 && outcome.drops == 0; });
  return outcomes;
}

}  // namespace dsb::wireless
