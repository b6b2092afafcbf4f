#pragma once

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "base/assert.hpp"
#include "ip/capture.hpp"
#include "ip/forwarding.hpp"
#include "kernel/agenda.hpp"
#include "kernel/engine.hpp"
#include "link/inlets.hpp"
#include "transport/hosts.hpp"

namespace dsb::ip {

/// What a router reads of a packet.
struct Header {
  kernel::IpView ip;
  std::uint8_t ttl;
};

/// What the nodes of every engine do: capture, forward, count down the TTL, drop, and serve their hosts. It runs the
/// events and implements the seam. An engine derives from it, passing itself as `Channels` so that no call on a
/// packet's path is virtual, and adds the ways between nodes.
///
/// `Packet` is the engine's packet at the seam, `Held` is its form inside the engine, and `Payload` is what an event
/// carries of it. `Channels` has these members:
///
///     Held hold(const transport::Datagram&)                   a packet that a host has made
///     void admit(const Packet&, baggage, Payload&)            a packet that comes through the seam
///     Held take(const Payload&)                               the packet of an arrival; may return a reference
///     Header header_of(const Held&), or of a Packet
///     transport::Datagram datagram_of(const Held&)
///     void send(exit, Time now, const Held&, ttl)             over the channel that an exit of `forwarding_` stands
///     for void release(const Held&)                               the packet is delivered or dropped void handle(const
///     kernel::Event<Payload>&)              an event whose target is below `for_ip_layer` void for_each_channel(visit)
///     calls visit(kernel::ChannelOutcome) std::size_t packets_with_storage()                      how many have
///     storage that `release` has yet to free
///
/// It may also hide `on_delivery`, `prefetcher` and `packets_outside_events`.
template <typename Channels, typename Packet, typename Held, typename Payload>
class Layer : public kernel::Engine<Packet> {
 public:
  [[nodiscard]] Time next_event_time() const final { return agenda_.next_time(); }

  void run_until(Time limit) final {
    const auto handle = [this](const kernel::Event<Payload>& event) {
      ++tally_.events;
      if (event.target < for_ip_layer) [[likely]] {
        channels().handle(event);
      } else if (kernel::is_timer(event.order)) {
        react(event.time, hosts_.wake(event.target - for_ip_layer, event.time));
      } else {
        receive(inlets_.node_of(event.target - for_ip_layer), event.time, channels().take(event.payload));
      }
    };
    limit = std::min(limit, tally_.stop);
    agenda_.run_until(limit, handle, channels().prefetcher());
    if constexpr (base::assertions_on) run_before_ = std::max(run_before_, limit);
  }

  void arrive(model::LinkId link, Time time, const Packet& packet, std::span<const std::byte> baggage) final {
    DSB_ASSERT(time >= run_before_, "no packet arrives in the past");
    const auto [node, order, target] = inlets_.admit(link, time, Channels::header_of(packet).ip.size);
    channels().admit(packet, baggage, agenda_.at(node).schedule(time, order, for_ip_layer | target));
    if constexpr (base::assertions_on) ++packets_imported_;
  }

  void finish() final {
    DSB_ASSERT(tally_.created + packets_imported_ ==
                   tally_.delivered + tally_.dropped + packets_exported_ + packets_in_flight(),
               "each packet is delivered, dropped, sent on or still in flight");
    DSB_ASSERT(channels().packets_with_storage() <= packets_in_flight(), "each packet is released when it ends");
    captures_.close();
  }

  [[nodiscard]] const kernel::Tally& tally() const final { return tally_; }

  [[nodiscard]] std::uint64_t packets_in_flight() const final {
    std::uint64_t packets = channels().packets_outside_events();
    agenda_.for_each([&](const auto& event) { packets += kernel::is_arrival(event.order) ? 1 : 0; });
    return packets;
  }

  [[nodiscard]] std::vector<kernel::FlowOutcome> flow_outcomes() const override {
    std::vector<kernel::FlowOutcome> outcomes(hosts_.endpoint_count());
    for (std::uint32_t endpoint = 0; endpoint < outcomes.size(); ++endpoint)
      outcomes[endpoint] = hosts_.outcome(endpoint);
    return outcomes;
  }

  [[nodiscard]] std::vector<kernel::ChannelOutcome> channel_outcomes() const final {
    std::vector<kernel::ChannelOutcome> outcomes;
    channels().for_each_channel([&](const kernel::ChannelOutcome& outcome) {
      if (outcome.packets + outcome.drops != 0) outcomes.push_back(outcome);
    });
    return outcomes;
  }

 protected:
  /// Marks the target of an event that this layer handles: an arrival's node, or a wake-up's endpoint.
  static constexpr std::uint32_t for_ip_layer = 0x80000000;

  /// A packet has reached a node.
  [[gnu::noinline]] void receive(model::NodeIndex node, Time now, const Held& packet) {
    const Header header = Channels::header_of(packet);
    if (captures_.any()) [[unlikely]] {
      captures_.record(node, now, channels().datagram_of(packet), header.ttl);
    }
    const std::uint32_t exit = forwarding_.exit(node, header.ip.destination);
    if (exit == Forwarding::deliver) {
      deliver(node, now, packet);
    } else if (exit == Forwarding::unreachable) [[unlikely]] {
      drop_in_node(now, kernel::DropReason::no_route, packet);
    } else if (header.ttl <= 1) [[unlikely]] {
      drop_in_node(now, kernel::DropReason::ttl_expired, packet);
    } else {
      channels().send(exit, now, packet, header.ttl - 1);
    }
  }

  /// An engine may skip `receive` for a packet that arrives with at least this TTL and is not for the node, and send it
  /// straight on. When any node is captured, no TTL is enough.
  [[nodiscard]] unsigned least_ttl_to_skip_receive() const { return captures_.any() ? 256 : 2; }

  [[gnu::noinline]] void drop_in_node(Time now, kernel::DropReason reason, const Held& packet) {
    tally_.drop_in_node(now, reason, Channels::header_of(packet).ip);
    channels().release(packet);
  }

  /// Hands over a packet that has been sent on a channel to a remote node.
  void leave(std::uint32_t channel, Time arrival, const Packet& packet, std::span<const std::byte> baggage) {
    boundary_->leave(model::LinkId{channel / 2}, arrival, packet, baggage);
    if constexpr (base::assertions_on) ++packets_exported_;
  }

  void on_delivery(std::uint32_t /*endpoint*/, const Held& /*packet*/) {}
  [[nodiscard]] kernel::NoPrefetch prefetcher() const { return {}; }
  /// The packets in flight for which no arrival is scheduled.
  [[nodiscard]] std::uint64_t packets_outside_events() const { return 0; }

  kernel::Tally tally_;
  Forwarding forwarding_;
  kernel::Agenda<Payload> agenda_;
  transport::Hosts hosts_;

 private:
  friend Channels;

  /// Keeps nothing of `network`. `boundary` may be null if no link has a remote end.
  Layer(const model::Network& network, kernel::Boundary<Packet>* boundary)
      : tally_(network.stop),
        forwarding_(network),
        agenda_(kernel::find_regions(network)),
        hosts_(network, tally_),
        captures_(network),
        inlets_(network),
        boundary_(boundary) {
    if (!inlets_.empty() && boundary == nullptr) throw std::invalid_argument("remote links need a boundary");
    for (std::uint32_t endpoint = 0; endpoint < hosts_.endpoint_count(); ++endpoint)
      schedule(hosts_.first_wakeup(endpoint));
  }

  Channels& channels() { return static_cast<Channels&>(*this); }
  [[nodiscard]] const Channels& channels() const { return static_cast<const Channels&>(*this); }

  void deliver(model::NodeIndex node, Time now, const Held& packet) {
    const transport::Reaction& reaction = hosts_.receive(node, now, channels().datagram_of(packet));
    const std::uint32_t endpoint = reaction.wakeup.endpoint;
    if (endpoint != transport::Reaction::no_endpoint) channels().on_delivery(endpoint, packet);
    channels().release(packet);
    react(now, reaction);
  }

  /// Sends what a host has put out, and sets its timer.
  [[gnu::noinline]] void react(Time now, const transport::Reaction& reaction) {
    const model::NodeIndex node = reaction.wakeup.node;
    for (const transport::Datagram& datagram : reaction.sent) {
      if (captures_.any()) [[unlikely]] {
        captures_.record(node, now, datagram, model::initial_ttl);
      }
      const Held packet = channels().hold(datagram);
      const std::uint32_t exit = forwarding_.exit(node, datagram.ip.destination);
      if (exit == Forwarding::unreachable || exit == Forwarding::deliver) [[unlikely]] {
        drop_in_node(now, kernel::DropReason::no_route, packet);
      } else {
        channels().send(exit, now, packet, model::initial_ttl);
      }
    }
    schedule(reaction.wakeup);
  }

  void schedule(const transport::Wakeup& wakeup) {
    if (wakeup.time == model::never) return;
    agenda_.at(wakeup.node).schedule(wakeup.time, wakeup.order, for_ip_layer | wakeup.endpoint) = {};
  }

  Captures captures_;
  link::Inlets inlets_;
  kernel::Boundary<Packet>* boundary_;

  // These are kept only for the assertions.
  Time run_before_{};
  std::uint64_t packets_imported_ = 0;
  std::uint64_t packets_exported_ = 0;
};

}  // namespace dsb::ip
