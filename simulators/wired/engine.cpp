#include "wired/engine.hpp"

#include <algorithm>
#include <stdexcept>

#include "ip/capture.hpp"
#include "ip/forwarding.hpp"
#include "kernel/agenda.hpp"
#include "kernel/huge_pages.hpp"
#include "link/inlets.hpp"
#include "link/transmitter.hpp"
#include "packer.hpp"
#include "transport/hosts.hpp"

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
        agenda(kernel::find_regions(network)),
        hosts(network, tally),
        captures(network),
        inlets(network),
        boundary_(boundary),
        least_routine_ttl_(captures.any() ? 256 : 2) {
    if (!network.cells.empty()) throw std::invalid_argument("the wired engine cannot simulate a cell");
    if (!inlets.empty() && boundary == nullptr) throw std::invalid_argument("remote links need a boundary");
    const std::vector<ip::Exit> exits = forwarding.take_exits();
    kernel::reserve_on_huge_pages(ports, exits.size());
    for (const ip::Exit& exit : exits) {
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
    const auto handle = [this](const kernel::Event<PackedPacket>& event) {
      ++tally.events;
      if (event.target < not_a_port) [[likely]] {
        send(ports[event.target], event.time, event.payload, event.payload.time_to_live - 1);
      } else if (kernel::is_timer(event.order)) {
        react(event.time, hosts.wake(event.target - not_a_port, event.time));
      } else {
        receive(inlets.node_of(event.target - not_a_port), event.time, event.payload);
      }
    };
    const auto prefetch = [first = ports.data()](const kernel::Event<PackedPacket>& event) {
      const auto* port = reinterpret_cast<const char*>(first + (event.target < not_a_port ? event.target : 0));
      __builtin_prefetch(port, 1);
      __builtin_prefetch(port + 64, 1);
    };
    agenda.run_until(std::min(limit, tally.stop), handle, prefetch);
  }

  /// One direction of a link.
  struct alignas(64) Port {
    kernel::Calendar<PackedPacket>* peer_calendar;  ///< Null if the peer is remote.
    model::NodeIndex peer;
    link::Transmitter transmitter;
  };

  kernel::Tally tally;
  ip::Forwarding forwarding;
  kernel::Agenda<PackedPacket> agenda;
  transport::Hosts hosts;
  ip::Captures captures;
  link::Inlets inlets;
  std::vector<Port> ports;  // One for each of the forwarding's exits.
  Packer packer;

 private:
  [[gnu::noinline]] void receive(model::NodeIndex node, Time now, const PackedPacket& packet) {
    if (captures.any()) [[unlikely]] {
      capture(node, now, packet);
    }
    const std::uint32_t exit = forwarding.exit(node, packet.ip.destination);
    if (exit == ip::Forwarding::deliver) {
      deliver(node, now, packet);
    } else if (exit == ip::Forwarding::unreachable || packet.time_to_live <= 1) [[unlikely]] {
      drop_in_node(now,
                   exit == ip::Forwarding::unreachable ? kernel::DropReason::no_route : kernel::DropReason::ttl_expired,
                   packet);
    } else {
      send(ports[exit], now, packet, packet.time_to_live - 1);
    }
  }

  [[gnu::always_inline]] void send(Port& port, Time now, const PackedPacket& packet, std::uint8_t time_to_live) {
    const Time arrival = port.transmitter.send(now, packet.ip, tally);
    if (arrival == link::Transmitter::dropped) [[unlikely]] {
      packer.release(packet);
    } else if (port.peer_calendar == nullptr) [[unlikely]] {
      leave(port, arrival, packet, time_to_live);
    } else {
      std::uint32_t target = not_a_port | port.peer;
      if (time_to_live >= least_routine_ttl_) target = forwarding.quick_exit(port.peer, packet.ip.destination, target);
      PackedPacket& sent =
          port.peer_calendar->schedule(arrival, kernel::arrival_order(port.transmitter.channel()), target);
      sent = packet;
      sent.time_to_live = time_to_live;
    }
  }

  [[gnu::noinline]] void leave(const Port& port, Time arrival, const PackedPacket& packed, std::uint8_t time_to_live) {
    Packet packet = packer.packet(packed);
    packet.time_to_live = time_to_live;
    boundary_->leave(model::LinkId{port.transmitter.channel() / 2}, arrival, packet, packer.baggage(packed));
    packer.release(packed);
  }

  void deliver(model::NodeIndex node, Time now, const PackedPacket& packet) {
    const transport::Reaction& reaction = hosts.receive(node, now, packer.datagram(packet));
    packer.release(packet);
    react(now, reaction);
  }

  [[gnu::noinline]] void react(Time now, const transport::Reaction& reaction) {
    const model::NodeIndex node = reaction.wakeup.node;
    for (const transport::Datagram& datagram : reaction.sent) {
      PackedPacket packet;
      packer.pack(datagram, packet);
      if (captures.any()) capture(node, now, packet);
      const std::uint32_t exit = forwarding.exit(node, datagram.ip.destination);
      if (exit < ports.size()) {
        send(ports[exit], now, packet, packet.time_to_live);
      } else {
        drop_in_node(now, kernel::DropReason::no_route, packet);
      }
    }
    schedule(reaction.wakeup);
  }

  void schedule(const transport::Wakeup& wakeup) {
    if (wakeup.time != model::never)
      agenda.at(wakeup.node).schedule(wakeup.time, wakeup.order, not_a_port | wakeup.endpoint) = {};
  }

  [[gnu::noinline]] void drop_in_node(Time now, kernel::DropReason reason, const PackedPacket& packet) {
    tally.drop_in_node(now, reason, packet.ip);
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

void Engine::arrive(model::LinkId link, Time time, const Packet& packet, std::span<const std::byte> baggage) {
  const auto [node, order, target] = state_->inlets.admit(link, time, packet.length);
  state_->packer.pack(packet, baggage, state_->agenda.at(node).schedule(time, order, State::not_a_port | target));
}

void Engine::finish() { state_->captures.close(); }

const kernel::Tally& Engine::tally() const { return state_->tally; }

std::uint64_t Engine::packets_in_flight() const {
  std::uint64_t count = 0;
  state_->agenda.for_each([&](const auto& event) { count += kernel::is_arrival(event.order) ? 1 : 0; });
  return count;
}

std::vector<kernel::FlowOutcome> Engine::flow_outcomes() const {
  std::vector<kernel::FlowOutcome> outcomes(state_->hosts.endpoint_count());
  for (std::uint32_t endpoint = 0; endpoint < outcomes.size(); ++endpoint) {
    outcomes[endpoint] = state_->hosts.outcome(endpoint);
  }
  return outcomes;
}

std::vector<kernel::ChannelOutcome> Engine::channel_outcomes() const {
  std::vector<kernel::ChannelOutcome> outcomes;
  for (const State::Port& port : state_->ports) {
    const kernel::ChannelOutcome outcome = port.transmitter.outcome();
    if (outcome.packets + outcome.drops != 0) outcomes.push_back(outcome);
  }
  return outcomes;
}

}  // namespace dsb::wired
