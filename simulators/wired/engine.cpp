#include "wired/engine.hpp"

#include <algorithm>
#include <stdexcept>

#include "common/agenda.hpp"
#include "common/capture.hpp"
#include "common/forwarding.hpp"
#include "common/hosts.hpp"
#include "common/huge_pages.hpp"
#include "common/inlets.hpp"
#include "common/transmitter.hpp"
#include "packer.hpp"

namespace dsb::wired {

/// Most events are a packet passing through a router. Its port there is looked up when it is sent, and is the event's
/// target, so that the port can be fetched into cache ahead of time. For any other arrival the target is the node, and
/// for a host's wake-up the endpoint, each marked `not_a_port`.
class Engine::State {
 public:
  static constexpr std::uint32_t not_a_port = 0x80000000;

  State(const model::Network& network, Boundary* boundary)
      : tally(network.stop),
        forwarding(network),
        agenda(sim::find_regions(network)),
        hosts(network, tally),
        captures(network),
        inlets(network),
        boundary_(boundary),
        least_routine_ttl_(captures.any() ? 256 : 2) {
    if (!network.cells.empty()) throw std::invalid_argument("the wired engine cannot simulate a cell");
    if (!inlets.empty() && boundary == nullptr) throw std::invalid_argument("remote links need a boundary");
    const std::vector<sim::Exit> exits = forwarding.take_exits();
    sim::reserve_on_huge_pages(ports, exits.size());
    for (const sim::Exit& exit : exits) {
      const model::Link& link = network.links[exit.index];
      const unsigned from_end = link.end_at(exit.node);
      const model::NodeIndex peer = link.ends[1 - from_end];
      ports.push_back({peer == model::remote ? nullptr : &agenda.at(peer), peer, {network, link, from_end}});
    }
    for (std::uint32_t endpoint = 0; endpoint < hosts.endpoint_count(); ++endpoint) {
      schedule(hosts.first_wakeup(endpoint));
    }
  }

  void run_until(Time limit) {
    const auto handle = [this](const sim::Event<PackedPacket>& event) {
      ++tally.events;
      if (event.target < not_a_port) [[likely]] {
        send(ports[event.target], event.time, event.payload, event.payload.time_to_live - 1);
      } else if (sim::is_timer(event.order)) {
        react(event.time, hosts.wake(event.target - not_a_port, event.time));
      } else {
        receive(inlets.node_of(event.target - not_a_port), event.time, event.payload);
      }
    };
    const auto prefetch = [first = ports.data()](const sim::Event<PackedPacket>& event) {
      const auto* port = reinterpret_cast<const char*>(first + (event.target < not_a_port ? event.target : 0));
      __builtin_prefetch(port, 1);
      __builtin_prefetch(port + 64, 1);
    };
    agenda.run_until(std::min(limit, tally.stop), handle, prefetch);
  }

  /// One direction of a link.
  struct alignas(64) Port {
    sim::Calendar<PackedPacket>* peer_calendar;  ///< Null if the peer is remote.
    model::NodeIndex peer;
    sim::Transmitter transmitter;
  };

  sim::Tally tally;
  sim::Forwarding forwarding;
  sim::Agenda<PackedPacket> agenda;
  sim::Hosts hosts;
  sim::Captures captures;
  sim::Inlets inlets;
  std::vector<Port> ports;  // One for each of the forwarding's exits.
  Packer packer;

 private:
  [[gnu::noinline]] void receive(model::NodeIndex node, Time now, const PackedPacket& packet) {
    if (captures.any()) [[unlikely]] {
      capture(node, now, packet);
    }
    const std::uint32_t exit = forwarding.exit(node, packet.ip.destination);
    if (exit == sim::Forwarding::deliver) {
      deliver(node, now, packet);
    } else if (exit == sim::Forwarding::unreachable || packet.time_to_live <= 1) [[unlikely]] {
      drop_in_node(now, exit == sim::Forwarding::unreachable ? sim::Refusal::no_route : sim::Refusal::ttl_expired,
                   packet);
    } else {
      send(ports[exit], now, packet, packet.time_to_live - 1);
    }
  }

  [[gnu::always_inline]] void send(Port& port, Time now, const PackedPacket& packet, std::uint8_t time_to_live) {
    const Time arrival = port.transmitter.send(now, packet.ip, tally);
    if (arrival == sim::Transmitter::dropped) [[unlikely]] {
      packer.release(packet);
    } else if (port.peer_calendar == nullptr) [[unlikely]] {
      leave(port, arrival, packet, time_to_live);
    } else {
      std::uint32_t target = not_a_port | port.peer;
      if (time_to_live >= least_routine_ttl_) target = forwarding.quick_exit(port.peer, packet.ip.destination, target);
      PackedPacket& sent =
          port.peer_calendar->schedule(arrival, sim::arrival_order(port.transmitter.channel()), target);
      sent = packet;
      sent.time_to_live = time_to_live;
    }
  }

  [[gnu::noinline]] void leave(const Port& port, Time arrival, const PackedPacket& packed, std::uint8_t time_to_live) {
    Packet packet = packer.packet(packed);
    packet.time_to_live = time_to_live;
    boundary_->leave(model::LinkId{port.transmitter.channel() / 2}, arrival, packet, packer.cargo(packed));
    packer.release(packed);
  }

  void deliver(model::NodeIndex node, Time now, const PackedPacket& packet) {
    const sim::Reaction& reaction = hosts.receive(node, now, packer.datagram(packet));
    packer.release(packet);
    react(now, reaction);
  }

  [[gnu::noinline]] void react(Time now, const sim::Reaction& reaction) {
    const model::NodeIndex node = reaction.wakeup.node;
    for (const sim::Datagram& datagram : reaction.sent) {
      PackedPacket packet;
      packer.pack(datagram, packet);
      if (captures.any()) capture(node, now, packet);
      const std::uint32_t exit = forwarding.exit(node, datagram.ip.destination);
      if (exit < ports.size()) {
        send(ports[exit], now, packet, packet.time_to_live);
      } else {
        drop_in_node(now, sim::Refusal::no_route, packet);
      }
    }
    schedule(reaction.wakeup);
  }

  void schedule(const sim::Wakeup& wakeup) {
    if (wakeup.time != sim::never)
      agenda.at(wakeup.node).schedule(wakeup.time, wakeup.order, not_a_port | wakeup.endpoint) = {};
  }

  [[gnu::noinline]] void drop_in_node(Time now, sim::Refusal refusal, const PackedPacket& packet) {
    tally.drop_in_node(now, refusal, packet.ip);
    packer.release(packet);
  }

  [[gnu::noinline]] void capture(model::NodeIndex node, Time now, const PackedPacket& packet) {
    captures.record(node, now, packer.datagram(packet), packet.time_to_live);
  }

  Boundary* boundary_;
  unsigned least_routine_ttl_;  // Packets with less must be looked at by the next node: all, if any is captured.
};

Engine::Engine(const model::Network& network, Boundary* boundary)
    : state_(std::make_unique<State>(network, boundary)) {}

Engine::~Engine() = default;

Time Engine::next_event_time() const { return state_->agenda.next_time(); }

void Engine::run_until(Time limit) { state_->run_until(limit); }

void Engine::arrive(model::LinkId link, Time time, const Packet& packet, std::span<const std::byte> cargo) {
  const auto [node, order, target] = state_->inlets.admit(link, time, packet.length);
  state_->packer.pack(packet, cargo, state_->agenda.at(node).schedule(time, order, State::not_a_port | target));
}

void Engine::finish() { state_->captures.close(); }

const sim::Tally& Engine::tally() const { return state_->tally; }

std::uint64_t Engine::packets_in_flight() const {
  std::uint64_t count = 0;
  state_->agenda.for_each([&](const auto& event) { count += sim::is_arrival(event.order) ? 1 : 0; });
  return count;
}

std::vector<sim::FlowOutcome> Engine::flow_outcomes() const {
  std::vector<sim::FlowOutcome> outcomes(state_->hosts.endpoint_count());
  for (std::uint32_t endpoint = 0; endpoint < outcomes.size(); ++endpoint) {
    outcomes[endpoint] = state_->hosts.outcome(endpoint);
  }
  return outcomes;
}

std::vector<sim::ChannelOutcome> Engine::channel_outcomes() const {
  std::vector<sim::ChannelOutcome> outcomes;
  for (const State::Port& port : state_->ports) {
    const sim::ChannelOutcome outcome = port.transmitter.outcome();
    if (outcome.packets + outcome.drops != 0) outcomes.push_back(outcome);
  }
  return outcomes;
}

}  // namespace dsb::wired
