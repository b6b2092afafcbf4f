#pragma once

#include <map>
#include <memory>
#include <vector>

#include "kernel/applications.hpp"
#include "schemas/messages.hpp"
#include "transport/hosts.hpp"

namespace dsb::transport {

/// UDP and TCP for the applications' messages. Like Hosts, it does no I/O and keeps no calendar, and its results are
/// valid until its next call. A wake-up's endpoint is one of its connections.
class MessageTransport {
 public:
  /// All must outlive it. `hosts` numbers the nodes' packets.
  MessageTransport(const model::Messaging& messaging, std::uint64_t seed, kernel::Applications& applications,
                   kernel::Tally& tally);
  MessageTransport(const MessageTransport&) = delete;
  MessageTransport& operator=(const MessageTransport&) = delete;
  ~MessageTransport();

  /// Whether a packet belongs to a message. An outside simulator's hosts are free to use the same port.
  [[nodiscard]] bool owns(const kernel::IpView& ip, std::uint16_t source_port, std::uint16_t destination_port) const {
    return (source_port == schemas::messages::port || destination_port == schemas::messages::port) &&
           messaging_->find(ip.source) != nullptr &&
           (messaging_->find(ip.destination) != nullptr || ip.destination == model::broadcast_address);
  }

  /// Null if the address is no host's.
  [[nodiscard]] const model::Host* host_at(model::Address address) const { return messaging_->find(address); }

  /// A UDP message gives one datagram, which is to carry its baggage.
  const Reaction& send(Time now, const kernel::MessageToSend& message);
  const Reaction& receive(model::NodeIndex node, Time now, const Datagram& datagram, kernel::MessageBaggage baggage);
  const Reaction& wake(std::uint32_t connection, Time now);

 private:
  struct Connection;

  /// One end of the connection on `path`, which is made if it is new.
  Connection& end_of(const kernel::MessagePath& path, bool at_destination, model::NodeIndex node);
  const Reaction& react(Connection& connection, Time now);
  void begin_reaction(model::NodeIndex node);

  const model::Messaging* messaging_;
  std::uint64_t seed_;
  kernel::Applications* applications_;
  kernel::Tally* tally_;
  std::vector<std::unique_ptr<Connection>> connections_;
  std::array<std::map<kernel::MessagePath, Connection*>, 2> ends_;  // At the source, and at the destination.
  Addressing addressing_;
  Reaction reaction_{{}, &addressing_, {}};
};

}  // namespace dsb::transport
