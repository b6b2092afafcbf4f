#pragma once

#include <memory>
#include <vector>

#include "clock.hpp"
#include "items.hpp"

namespace dsb::omnetpp_adapter {

class Ledger;

/// What stays with a message from its arrival until it leaves, or its last copy is deleted.
struct Journey {
  explicit Journey(Bytes carried) : baggage(carried.begin(), carried.end()) {}
  Journey(const Journey&) = delete;
  Journey& operator=(const Journey&) = delete;
  ~Journey();

  /// Among the message's objects, which `dup` copies and `encapsulate` leaves alone.
  static void attach(std::shared_ptr<Journey> journey, opp::cMessage& message);
  /// Null if the message began in this federate.
  static Journey* of(opp::cMessage& message);
  /// Null if it is one of the model's own objects.
  static Journey* in(const opp::cObject& object);

  std::vector<std::uint8_t> baggage;
  /// Items that are registered, and so are not in the baggage, but that the message has no field for.
  std::vector<std::pair<NamedItem*, Value>> kept;

  Ledger* ledger = nullptr;  ///< Set while it counts as an IPv4 packet in flight.
  PacketId id{};
  bool ends_here = false;  ///< Its destination is in this federate.
};

/// Counts the IPv4 packets that enter and leave. OMNeT++ tells nobody of a drop, but the packet is always deleted.
class Ledger {
 public:
  Ledger(Report report, const std::vector<Node>& nodes, const std::vector<Subnet>& subnets);

  /// Whether an address is one of this federate's nodes, or of their networks.
  [[nodiscard]] bool holds(std::uint32_t address) const;

  void enter(Journey& journey, const PacketId& id);
  /// With null, or for a second copy, the packet is a new one.
  void leave(Journey* journey);
  void end(Journey& journey);
  /// Reports what is still inside. Deleting it afterwards drops nothing.
  void close();

 private:
  Report report_;
  std::vector<std::uint32_t> addresses_;
  std::vector<Subnet> subnets_;
  std::uint64_t inside_ = 0;
  bool is_closed_ = false;
};

}  // namespace dsb::omnetpp_adapter
