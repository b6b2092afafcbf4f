#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <vector>

#include "ip/message_events.hpp"
#include "ip/payload.hpp"
#include "ip/reassembly.hpp"
#include "kernel/applications.hpp"
#include "transport/hosts.hpp"
#include "transport/message_transport.hpp"

namespace dsb::ip {

/// The part of ip::Layer where packets begin and end. It reassembles, answers pings, hands packets to flows and to
/// applications, and makes packets of what they put out. The layer adds `originate` and `schedule` to `Channels`.
template <typename Channels, typename Held>
class HostLayer {
 protected:
  /// A packet has reached its destination.
  void deliver(model::NodeIndex node, Time now, const Held& packet) {
    if (extras_of(packet).any()) [[unlikely]] {
      deliver_with_extras(node, now, packet);
    } else if (is_message(packet)) [[unlikely]] {
      deliver_message(node, now, channels().datagram_of(packet), packet);
    } else {
      deliver_to_flow(node, now, channels().datagram_of(packet), packet);
    }
  }

  /// A timer has come, or the time of an application's message.
  [[gnu::noinline]] void wake(kernel::Order order, std::uint32_t endpoint, Time now) {
    if (order < kernel::connection_order) return react(now, hosts_.wake(endpoint, now));
    if (order == kernel::connection_order) return react_for_message(now, messages_->wake(endpoint, now), {});
    const kernel::MessageToSend message = applications_->take_message(kernel::application_of(order), now);
    if (message.command) return channels().obey(*message.command, now);
    react_for_message(now, messages_->send(now, message), message.baggage);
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

  [[gnu::noinline]] void drop_in_node(Time now, kernel::DropReason reason, const Held& packet) {
    tally_.drop_in_node(now, reason, Channels::header_of(packet).ip);
    on_drop(now, packet);
  }

  /// An engine's own `datagram_of` takes IP options for payload.
  [[nodiscard]] transport::Datagram read_datagram(const Held& packet) const {
    transport::Datagram datagram = channels().datagram_of(packet);
    std::uint16_t& payload = datagram.segment.payload;
    payload -= std::min<std::size_t>(payload, extras_of(packet).option_bytes());
    return datagram;
  }

  [[nodiscard]] const kernel::IpExtras& extras_of(const Held& packet) const {
    return channels().carried_by(packet).extras();
  }

  void on_delivery(std::uint32_t /*endpoint*/, const Held& /*packet*/) {}
  void obey(const schemas::commands::Command& /*command*/, Time /*now*/) {
    throw std::runtime_error("it was handed a command that it cannot obey");
  }

  Channels& channels() { return static_cast<Channels&>(*this); }
  [[nodiscard]] const Channels& channels() const { return static_cast<const Channels&>(*this); }

  // NOLINTNEXTLINE(bugprone-crtp-constructor-accessibility): ip::Layer stands between this and the engine
  explicit HostLayer(const model::Network& network) : tally_(network.stop), hosts_(network, tally_) {}

  kernel::Tally tally_;
  transport::Hosts hosts_;
  MessageEvents message_events_;
  kernel::Applications* applications_ = nullptr;  // Both are null in a network without hosts.
  std::unique_ptr<transport::MessageTransport> messages_;

 private:
  [[nodiscard]] kernel::MessageBaggage baggage_of(const Held& packet) const {
    const std::span<const std::byte> baggage = channels().carried_by(packet).baggage();
    return {baggage.data(), baggage.size()};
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
    channels().originate(node, now, channels().hold(datagram, {}, extras));
  }

  [[gnu::noinline]] void react_for_message(Time now, const transport::Reaction& reaction,
                                           kernel::MessageBaggage baggage) {
    const std::span bytes(static_cast<const std::byte*>(baggage.data), baggage.size);
    for (const transport::Segment& segment : reaction.segments) {
      const transport::DatagramView datagram = create(reaction, segment);
      const bool is_tcp = reaction.addressing->protocol == model::Protocol::tcp;
      channels().template originate<true>(
          reaction.wakeup.node, now, is_tcp ? channels().hold(datagram) : channels().hold(datagram.copy(), bytes, {}));
    }
    channels().schedule(reaction.wakeup);
    if (reaction.wakeup.time != model::never) message_events_.add(reaction.wakeup.time);
  }

  /// Sends what a host has put out, and sets its timer.
  [[gnu::noinline]] void react(Time now, const transport::Reaction& reaction) {
    for (const transport::Segment& segment : reaction.segments)
      channels().originate(reaction.wakeup.node, now, channels().hold(create(reaction, segment)));
    channels().schedule(reaction.wakeup);
  }

  [[gnu::always_inline]] transport::DatagramView create(const transport::Reaction& reaction,
                                                        const transport::Segment& segment) {
    ++tally_.created;
    return reaction.datagram(segment, hosts_.take_identification(reaction.wakeup.node));
  }

  std::map<model::NodeIndex, Reassembly> reassemblies_;  // Of the nodes that have needed one.
};

}  // namespace dsb::ip
