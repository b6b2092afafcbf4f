#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <vector>

#include "base/assert.hpp"
#include "ip/capture.hpp"
#include "ip/changing_links.hpp"
#include "ip/departures.hpp"
#include "ip/forwarding.hpp"
#include "ip/message_events.hpp"
#include "ip/payload.hpp"
#include "ip/probes.hpp"
#include "ip/reassembly.hpp"
#include "kernel/agenda.hpp"
#include "kernel/engine.hpp"
#include "kernel/pool.hpp"
#include "link/inlets.hpp"
#include "link/transmitter.hpp"
#include "transport/hosts.hpp"
#include "transport/message_transport.hpp"

namespace dsb::ip {

/// What a router reads of a packet.
struct Header {
  kernel::IpView ip;
  std::uint8_t ttl;
};

/// What the nodes of every engine do: capture, forward, count down the TTL, drop, reassemble, answer pings and serve
/// their hosts. It runs the events and implements the seam. An engine derives from it, passing itself as `Channels` so
/// that no call on a packet's path is virtual, and adds the ways between nodes.
///
/// `Packet` is the engine's packet at the seam, `Held` is its form inside the engine, and `Payload` is what an event
/// carries of it. `Channels` has these members:
///
/// - `Held hold(const transport::DatagramView&)` for a packet that a host has made, and the same for a `Datagram` with
///   baggage and `IpExtras`.
/// - `void admit(const Packet&, baggage, extras, Payload&)` for a packet that comes through the seam.
/// - `Held take(const Payload&)` gives the packet of an arrival, or a reference to it.
/// - `header_of` a `Held` or a `Packet`, and `datagram_of` and `carried_by` a `Held`.
/// - `void send(exit, Time now, const Held&, ttl)` sends over the channel that an exit of `forwarding_` stands for.
/// - `send_message` is the same for a message's packet. It never skips `receive`, and tells `message_events_` when the
///   packet arrives, or calls `on_drop`.
/// - `link::Transmitter* transmitter_of(exit)`, null for a cell's; and for a link's, `node_of` and `peer_of`.
/// - `void pass_on(exit, Time arrival, const Held&, ttl, target)` takes a packet that a link has sent to its peer.
/// - `void mark(Held&)` and `bool is_ecn_capable(const Held&)`.
/// - `void release(const Held&)` is called when the packet is delivered or dropped.
/// - `void handle(const kernel::Event<Payload>&)` takes an event whose target is below `for_ip_layer`.
/// - `void for_each_channel(visit)` calls `visit(kernel::ChannelOutcome)`.
/// - `std::size_t packets_with_storage()` counts those with storage that `release` has yet to free.
///
/// It may also hide `on_delivery`, `on_reroute`, `prefetcher`, `packets_outside_events`, `obey` and `broadcasts`.
template <typename Channels, typename Packet, typename Held, typename Payload>
class Layer : public kernel::Engine<Packet> {
 public:
  [[nodiscard]] Time next_event_time() const final { return agenda_.next_time(); }

  void run_until(Time limit) final {
    const auto handle = [this](const kernel::Event<Payload>& event) __attribute__((always_inline)) {
      ++tally_.events;
      if (event.target < for_ip_layer) [[likely]] {
        channels().handle(event);
      } else if (kernel::is_timer(event.order)) {
        wake(event.order, event.target - for_ip_layer, event.time);
      } else if (event.order == kernel::link_wakeup_order) [[unlikely]] {
        wake_link(event.target - for_ip_layer, event.time);
      } else {
        receive(inlets_.node_of(event.target - for_ip_layer), event.time, channels().take(event.payload));
      }
    };
    limit = std::min(limit, tally_.stop);
    changing_links_.begin_window(limit);
    if (changing_links_.by_applications()) tally_.links_known_until = {};
    while (agenda_.run_until(std::min(limit, changing_links_.next_reroute()), handle, channels().prefetcher()) &&
           changing_links_.next_reroute() < limit && agenda_.next_time() < limit) {
      reroute();
    }
    departures_.flush();
    if constexpr (base::assertions_on) run_before_ = std::max(run_before_, interrupted_or(limit));
  }

  void host(const model::Messaging& messaging, kernel::Applications& applications) final {
    applications_ = &applications;
    if (messaging.changes_links) {
      changing_links_.allow_applications(messaging.handover);
      message_events_.begin_recording();
    }
    messages_ = std::make_unique<transport::MessageTransport>(messaging, seed_, applications, tally_);
  }

  std::vector<kernel::Probe> make_probes(const std::vector<model::Trace>& traces) override {
    return ip::make_probes(traces, hosts_, exit_count_, transmitters());
  }

  void expect_message(std::uint32_t application, Time time) final {
    DSB_ASSERT(time >= run_before_, "no message is sent in the past");
    // A network with hosts is one region, so any node's calendar will do.
    agenda_.at(0).schedule(time, kernel::message_order(application), for_ip_layer) = {};
    message_events_.add(time);
  }

  void expect_change(const model::LinkChange& change) final {
    DSB_ASSERT(change.at >= run_before_, "no link changes in the past");
    if (const auto exit = changing_links_.expect(change, seed_, exit_count_, transmitters()))
      schedule_link_wakeup(*exit, change.at);
  }

  Time next_message_event() final { return message_events_.first(agenda_.next_time()); }

  void interrupt() final {
    agenda_.interrupt();
    if constexpr (base::assertions_on) interrupted_ = true;
  }

  void arrive(model::LinkId link, Time time, const Packet& packet, std::span<const std::byte> baggage,
              const kernel::IpExtras& extras) final {
    DSB_ASSERT(time >= run_before_, "no packet arrives in the past");
    const auto [node, order, target] = inlets_.admit(link, time, Channels::header_of(packet).ip.size);
    channels().admit(packet, baggage, extras, agenda_.at(node).schedule(time, order, for_ip_layer | target));
    if (is_message(packet)) message_events_.add(time);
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
    std::uint64_t packets = channels().packets_outside_events() + on_links_checked_.places_taken();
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
      capture(node, now, packet);
    }
    const std::uint32_t exit = exit_for(node, packet);
    if (exit == Forwarding::deliver) {
      deliver(node, now, packet);
    } else if (exit == Forwarding::unreachable) [[unlikely]] {
      drop_in_node(now, lack_of_route_, packet);
    } else if (header.ttl <= 1) [[unlikely]] {
      drop_in_node(now, kernel::DropReason::ttl_expired, packet);
    } else if (is_message(packet)) [[unlikely]] {
      channels().send_message(exit, now, packet, header.ttl - 1);
    } else {
      channels().send(exit, now, packet, header.ttl - 1);
    }
  }

  /// An exit, `Forwarding::deliver` or `Forwarding::unreachable`.
  [[gnu::always_inline]] [[nodiscard]] std::uint32_t exit_for(model::NodeIndex node, const Held& packet) const {
    const std::uint32_t exit = forwarding_.exit(node, Channels::header_of(packet).ip.destination);
    if (!forwarding_.has_sets()) [[likely]] {
      return exit;
    }
    if (exit >= Forwarding::unreachable) return exit;
    return forwarding_.is_choice(exit) ? choose_exit(exit, packet) : forwarding_.only_exit(exit);
  }

  [[gnu::noinline]] [[nodiscard]] std::uint32_t choose_exit(std::uint32_t set, const Held& packet) const {
    return forwarding_.choose(set, flow_hash_of(packet));
  }

  /// For a packet that its link's `try_send` has declined. Its fate, and that of others, may be settled now or later.
  [[gnu::noinline]] void send_with_checks(std::uint32_t exit, Time now, const Held& packet, std::uint8_t ttl) {
    const std::uint32_t handle = on_links_checked_.take();
    on_links_checked_[handle] = {packet, ttl};
    if (is_message(packet)) message_events_.begin_wait();
    look_ahead_for_changes(now);
    const link::Offered offered{now, Channels::header_of(packet).ip, handle, flow_hash_of(packet),
                                Channels::is_ecn_capable(packet)};
    follow_fates(exit, channels().transmitter_of(exit)->offer(offered, tally_, fates_));
  }

  /// For a `Held` or a `Packet`.
  [[nodiscard]] bool is_message(const auto& packet) const {
    return messages_ && messages_->owns(Channels::header_of(packet).ip, packet.source_port, packet.destination_port);
  }

  /// Releases a packet that was dropped. If it was a UDP message, its sender is told.
  void on_drop(Time now, const Held& packet) {
    if (is_message(packet) && packet.protocol == schemas::ip::udp_number) [[unlikely]] {
      const kernel::IpView ip = Channels::header_of(packet).ip;
      applications_->on_datagram_dropped(now, {ip.source, ip.destination, packet.source_port}, baggage_of(packet));
    }
    channels().release(packet);
  }

  /// An engine may skip `receive` for a packet that arrives with at least this TTL and is not for the node, and send it
  /// straight on. When any node is captured, no TTL is enough.
  [[nodiscard]] unsigned least_ttl_to_skip_receive() const { return captures_.any() ? 256 : 2; }

  [[gnu::noinline]] void drop_in_node(Time now, kernel::DropReason reason, const Held& packet) {
    tally_.drop_in_node(now, reason, Channels::header_of(packet).ip);
    on_drop(now, packet);
  }

  /// Hands over a packet that has been sent on a channel to a remote node.
  void leave(std::uint32_t channel, Time arrival, const Packet& packet, const kernel::Carried& carried) {
    departures_.pass(model::LinkId{channel / 2}, arrival, packet, carried);
    if constexpr (base::assertions_on) ++packets_exported_;
  }

  /// The same, but quicker, for a packet that carries nothing. The caller fills it in.
  Packet& leave_plain(std::uint32_t channel, Time arrival) {
    if constexpr (base::assertions_on) ++packets_exported_;
    return departures_.add(model::LinkId{channel / 2}, arrival);
  }

  void on_delivery(std::uint32_t /*endpoint*/, const Held& /*packet*/) {}
  void obey(const schemas::commands::Command& /*command*/, Time /*now*/) {
    throw std::runtime_error("it was handed a command that it cannot obey");
  }
  /// Whether a packet that a node has made is a broadcast, and is now taken care of.
  bool broadcasts(model::NodeIndex /*node*/, Time /*now*/, const Held& /*packet*/) { return false; }
  void on_reroute() {}
  [[nodiscard]] kernel::NoPrefetch prefetcher() const { return {}; }
  /// The packets in flight for which no arrival is scheduled.
  [[nodiscard]] std::uint64_t packets_outside_events() const { return 0; }

  kernel::Tally tally_;
  Forwarding forwarding_;
  kernel::Agenda<Payload> agenda_;
  transport::Hosts hosts_;
  MessageEvents message_events_{false};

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
        departures_(boundary),
        seed_(network.seed),
        exit_count_(forwarding_.exit_count()),
        changing_links_(network) {
    message_events_ = MessageEvents(!inlets_.empty());
    if (!inlets_.empty() && boundary == nullptr) throw std::invalid_argument("remote links need a boundary");
    for (std::uint32_t endpoint = 0; endpoint < hosts_.endpoint_count(); ++endpoint)
      schedule(hosts_.first_wakeup(endpoint));
  }

  Channels& channels() { return static_cast<Channels&>(*this); }
  [[nodiscard]] const Channels& channels() const { return static_cast<const Channels&>(*this); }

  [[nodiscard]] auto transmitters() {
    return [this](std::uint32_t exit) { return channels().transmitter_of(exit); };
  }

  [[nodiscard]] const kernel::IpExtras& extras_of(const Held& packet) const {
    return channels().carried_by(packet).extras();
  }

  [[nodiscard]] kernel::MessageBaggage baggage_of(const Held& packet) const {
    const std::span<const std::byte> baggage = channels().carried_by(packet).baggage();
    return {baggage.data(), baggage.size()};
  }

  static std::uint64_t flow_hash_of(const Held& packet) {
    const kernel::IpView ip = Channels::header_of(packet).ip;
    return schemas::flow_hash(ip.source, ip.destination, packet.protocol, packet.source_port, packet.destination_port);
  }

  [[gnu::cold]] [[gnu::noinline]] void reroute() {
    forwarding_.reroute(changing_links_.reroute());
    lack_of_route_ = kernel::DropReason::cut_off;
    channels().on_reroute();
  }

  void look_ahead_for_changes(Time now) {
    if (changing_links_.by_applications())
      tally_.links_known_until = changing_links_.known_until(message_events_.first(now));
  }

  [[gnu::noinline]] void wake_link(std::uint32_t exit, Time now) {
    look_ahead_for_changes(now);
    follow_fates(exit, channels().transmitter_of(exit)->wake(now, tally_, fates_));
  }

  void schedule_link_wakeup(std::uint32_t exit, Time time) {
    agenda_.at(channels().node_of(exit)).schedule(time, kernel::link_wakeup_order, for_ip_layer | exit) = {};
  }

  void follow_fates(std::uint32_t exit, Time wakeup) {
    if (wakeup != model::never) schedule_link_wakeup(exit, wakeup);
    const model::NodeIndex peer = channels().peer_of(exit);
    const model::LinkId link{channels().transmitter_of(exit)->channel() / 2};
    for (const link::Fate& fate : fates_) {
      auto [packet, ttl] = on_links_checked_[fate.handle];
      on_links_checked_.release(fate.handle);
      if (is_message(packet)) {
        message_events_.end_wait();
        if (!fate.dropped && peer != model::remote) message_events_.add(fate.time);
      }
      if (fate.marked) Channels::mark(packet);
      if (fate.dropped) {
        on_drop(fate.time, packet);
      } else {
        const std::uint32_t target = peer == model::remote ? 0 : inlets_.target_of(peer, fate.tie, link, fate.time);
        channels().pass_on(exit, fate.time, packet, ttl, for_ip_layer | target);
      }
    }
    fates_.clear();
  }

  /// How far the last `run_until` came.
  Time interrupted_or(Time limit) { return std::exchange(interrupted_, false) ? run_before_ : limit; }

  /// An engine's own `datagram_of` takes IP options for payload.
  [[nodiscard]] transport::Datagram read_datagram(const Held& packet) const {
    transport::Datagram datagram = channels().datagram_of(packet);
    std::uint16_t& payload = datagram.segment.payload;
    payload -= std::min<std::size_t>(payload, extras_of(packet).option_bytes());
    return datagram;
  }

  void deliver(model::NodeIndex node, Time now, const Held& packet) {
    if (extras_of(packet).any()) [[unlikely]] {
      deliver_with_extras(node, now, packet);
    } else if (is_message(packet)) [[unlikely]] {
      deliver_message(node, now, channels().datagram_of(packet), packet);
    } else {
      deliver_to_flow(node, now, channels().datagram_of(packet), packet);
    }
  }

  [[gnu::always_inline]] void deliver_to_flow(model::NodeIndex node, Time now, const transport::Datagram& datagram,
                                              const Held& packet) {
    const transport::Reaction& reaction = hosts_.receive(node, now, datagram);
    const std::uint32_t endpoint = reaction.wakeup.endpoint;
    if (endpoint != transport::Reaction::no_endpoint) channels().on_delivery(endpoint, packet);
    channels().release(packet);
    react(now, reaction);
  }

  [[gnu::noinline]] void deliver_message(model::NodeIndex node, Time now, const transport::Datagram& datagram,
                                         const Held& packet) {
    const transport::Reaction& reaction = messages_->receive(node, now, datagram, baggage_of(packet));
    channels().release(packet);
    react_for_message(now, reaction, {});
  }

  void deliver_to_flow_or_host(model::NodeIndex node, Time now, const transport::Datagram& datagram,
                               const Held& packet) {
    if (messages_ && messages_->owns(datagram.ip, datagram.source_port, datagram.destination_port)) {
      deliver_message(node, now, datagram, packet);
    } else {
      deliver_to_flow(node, now, datagram, packet);
    }
  }

  /// Each fragment is a packet, and is delivered whether or not the rest come. The last to come stands for the whole.
  [[gnu::cold]] [[gnu::noinline]] void deliver_with_extras(model::NodeIndex node, Time now, const Held& packet) {
    const kernel::IpExtras& extras = extras_of(packet);
    transport::Datagram datagram = read_datagram(packet);
    // Protocol 0 is what is left of a packet that lost its baggage, and gets the advice for a closed port.
    if (!extras.lacks_transport || datagram.protocol == 0) return deliver_to_flow_or_host(node, now, datagram, packet);
    const bool for_flow = datagram.is_tcp() || datagram.is_udp();
    if (!for_flow && datagram.protocol != schemas::ip::icmp_number) {
      return drop_in_node(now, kernel::DropReason::unknown_protocol, packet);
    }
    std::optional<std::vector<std::uint8_t>> whole =
        reassemblies_[node].add(now, datagram.ip, datagram.protocol, extras);
    if (whole && for_flow) {
      read_transport(*whole, datagram);
      return deliver_to_flow_or_host(node, now, datagram, packet);
    }
    tally_.delivery(now, datagram.ip, {});
    channels().release(packet);
    if (whole && make_echo_reply(*whole)) send_icmp(node, now, datagram.ip, *whole);
  }

  void send_icmp(model::NodeIndex node, Time now, const kernel::IpView& answered,
                 std::span<const std::uint8_t> message) {
    transport::Datagram datagram;
    datagram.ip = {answered.destination, answered.source, hosts_.take_identification(node),
                   static_cast<std::uint16_t>(schemas::ip::header_bytes + message.size())};
    datagram.protocol = schemas::ip::icmp_number;
    kernel::IpExtras extras;
    extras.lacks_transport = true;
    extras.payload = message;
    ++tally_.created;
    originate(node, now, channels().hold(datagram, {}, extras));
  }

  [[gnu::noinline]] void wake(kernel::Order order, std::uint32_t endpoint, Time now) {
    if (order < kernel::connection_order) return react(now, hosts_.wake(endpoint, now));
    if (order == kernel::connection_order) return react_for_message(now, messages_->wake(endpoint, now), {});
    const kernel::MessageToSend message = applications_->take_message(kernel::application_of(order), now);
    if (message.command) return channels().obey(*message.command, now);
    react_for_message(now, messages_->send(now, message), message.baggage);
  }

  [[gnu::noinline]] void react_for_message(Time now, const transport::Reaction& reaction,
                                           kernel::MessageBaggage baggage) {
    const std::span bytes(static_cast<const std::byte*>(baggage.data), baggage.size);
    for (const transport::Segment& segment : reaction.segments) {
      const transport::DatagramView datagram = create(reaction, segment);
      const bool is_tcp = reaction.addressing->protocol == model::Protocol::tcp;
      originate<true>(reaction.wakeup.node, now,
                      is_tcp ? channels().hold(datagram) : channels().hold(datagram.copy(), bytes, {}));
    }
    schedule(reaction.wakeup);
    if (reaction.wakeup.time != model::never) message_events_.add(reaction.wakeup.time);
  }

  /// Sends what a host has put out, and sets its timer.
  [[gnu::noinline]] void react(Time now, const transport::Reaction& reaction) {
    for (const transport::Segment& segment : reaction.segments)
      originate(reaction.wakeup.node, now, channels().hold(create(reaction, segment)));
    schedule(reaction.wakeup);
  }

  [[gnu::always_inline]] transport::DatagramView create(const transport::Reaction& reaction,
                                                        const transport::Segment& segment) {
    ++tally_.created;
    return reaction.datagram(segment, hosts_.take_identification(reaction.wakeup.node));
  }

  template <bool IsMessage = false>
  [[gnu::always_inline]] void originate(model::NodeIndex node, Time now, const Held& packet) {
    if (captures_.any()) [[unlikely]] {
      capture(node, now, packet);
    }
    if (channels().broadcasts(node, now, packet)) return;
    const std::uint32_t exit = exit_for(node, packet);
    if (exit == Forwarding::unreachable || exit == Forwarding::deliver) [[unlikely]] {
      drop_in_node(now, lack_of_route_, packet);
    } else if constexpr (IsMessage) {
      channels().send_message(exit, now, packet, model::initial_ttl);
    } else {
      channels().send(exit, now, packet, model::initial_ttl);
    }
  }

  [[gnu::noinline]] void capture(model::NodeIndex node, Time now, const Held& packet) {
    captures_.record(node, now, read_datagram(packet), Channels::header_of(packet).ttl, extras_of(packet));
  }

  void schedule(const transport::Wakeup& wakeup) {
    if (wakeup.time == model::never) return;
    agenda_.at(wakeup.node).schedule(wakeup.time, wakeup.order, for_ip_layer | wakeup.endpoint) = {};
  }

  Captures captures_;
  link::Inlets inlets_;
  std::map<model::NodeIndex, Reassembly> reassemblies_;  // Of the nodes that have needed one.
  Departures<Packet> departures_;
  std::uint64_t seed_;
  std::uint32_t exit_count_;                      // The engine takes the exits themselves.
  kernel::Applications* applications_ = nullptr;  // Both are null in a network without hosts.
  std::unique_ptr<transport::MessageTransport> messages_;

  kernel::Pool<std::pair<Held, std::uint8_t>> on_links_checked_;  // With their TTLs, until their fates are settled.
  std::vector<link::Fate> fates_;
  ChangingLinks changing_links_;
  kernel::DropReason lack_of_route_ = kernel::DropReason::no_route;

  // These are kept only for the assertions.
  Time run_before_{};
  bool interrupted_ = false;
  std::uint64_t packets_imported_ = 0;
  std::uint64_t packets_exported_ = 0;
};

}  // namespace dsb::ip
