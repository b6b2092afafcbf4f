#pragma once

#include <algorithm>
#include <memory>
#include <stdexcept>
#include <vector>

#include "base/assert.hpp"
#include "ip/capture.hpp"
#include "ip/changing_links.hpp"
#include "ip/departures.hpp"
#include "ip/forwarding.hpp"
#include "ip/host_layer.hpp"
#include "ip/probes.hpp"
#include "kernel/agenda.hpp"
#include "kernel/engine.hpp"
#include "kernel/pool.hpp"
#include "link/inlets.hpp"
#include "link/transmitter.hpp"

namespace dsb::ip {

/// What a router reads of a packet.
struct Header {
  kernel::IpView ip;
  std::uint8_t ttl;
};

/// What the nodes of every engine do: capture, forward, count down the TTL, drop, and by its HostLayer serve their
/// hosts. It runs the events and implements the seam. An engine derives from it, passing itself as `Channels` so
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
class Layer : public kernel::Engine<Packet>, public HostLayer<Channels, Held> {
 protected:
  using Ends = HostLayer<Channels, Held>;
  using Ends::applications_, Ends::hosts_, Ends::message_events_, Ends::messages_, Ends::tally_;
  using Ends::channels, Ends::deliver, Ends::drop_in_node, Ends::is_message, Ends::on_drop, Ends::wake;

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
    message_events_.limit_grace(applications.loss_notice_slack());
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
      pass_message(exit, now, packet, header.ttl - 1);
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

  /// An engine may skip `receive` for a packet that arrives with at least this TTL and is not for the node, and send it
  /// straight on. When any node is captured, no TTL is enough.
  [[nodiscard]] unsigned least_ttl_to_skip_receive() const { return captures_.any() ? 256 : 2; }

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

  /// Whether a packet that a node has made is a broadcast, and is now taken care of.
  bool broadcasts(model::NodeIndex /*node*/, Time /*now*/, const Held& /*packet*/) { return false; }
  void on_reroute() {}
  [[nodiscard]] kernel::NoPrefetch prefetcher() const { return {}; }
  /// The packets in flight for which no arrival is scheduled.
  [[nodiscard]] std::uint64_t packets_outside_events() const { return 0; }

  Forwarding forwarding_;
  kernel::Agenda<Payload> agenda_;

 private:
  friend Channels;
  friend Ends;

  /// Keeps nothing of `network`. `boundary` may be null if no link has a remote end.
  Layer(const model::Network& network, kernel::Boundary<Packet>* boundary)
      : Ends(network),
        forwarding_(network),
        agenda_(kernel::find_regions(network)),
        captures_(network),
        inlets_(network),
        departures_(boundary),
        seed_(network.seed),
        exit_count_(forwarding_.exit_count()),
        changing_links_(network) {
    if (!inlets_.empty()) message_events_.begin_recording();
    if (!network.messaging.hosts.empty()) {
      for (const model::Link& link : network.links) message_events_.limit_grace(network.lookahead(link));
    }
    if (!inlets_.empty() && boundary == nullptr) throw std::invalid_argument("remote links need a boundary");
    for (std::uint32_t endpoint = 0; endpoint < hosts_.endpoint_count(); ++endpoint)
      schedule(hosts_.first_wakeup(endpoint));
  }

  [[nodiscard]] auto transmitters() {
    return [this](std::uint32_t exit) { return channels().transmitter_of(exit); };
  }

  static std::uint64_t flow_hash_of(const Held& packet) {
    const kernel::IpView ip = Channels::header_of(packet).ip;
    return schemas::flow_hash(ip.source, ip.destination, packet.protocol, packet.source_port, packet.destination_port);
  }

  [[gnu::noinline]] void pass_message(std::uint32_t exit, Time now, const Held& packet, std::uint8_t ttl) {
    const bool was_noted = message_events_.end_transit(now);
    channels().send_message(exit, now, packet, ttl);
    if (was_noted) applications_->on_quiet(now, message_events_.first(now));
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
    captures_.record(node, now, this->read_datagram(packet), Channels::header_of(packet).ttl, this->extras_of(packet));
  }

  void schedule(const transport::Wakeup& wakeup) {
    if (wakeup.time == model::never) return;
    agenda_.at(wakeup.node).schedule(wakeup.time, wakeup.order, for_ip_layer | wakeup.endpoint) = {};
  }

  Captures captures_;
  link::Inlets inlets_;
  Departures<Packet> departures_;
  std::uint64_t seed_;
  std::uint32_t exit_count_;  // The engine takes the exits themselves.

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
