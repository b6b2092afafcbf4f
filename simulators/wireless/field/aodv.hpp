#pragma once

#include <map>
#include <set>
#include <utility>
#include <vector>

#include "model/random.hpp"
#include "wireless/transmission.hpp"

namespace dsb::wireless::aodv {

using model::Address;

/// What a router needs of its radio. None of these calls the router back.
class Output {
 public:
  virtual ~Output() = default;
  virtual void send_data(RadioIndex radio, Address next_hop, Cargo cargo, Time now) = 0;
  /// `next_hop` may be the broadcast address.
  virtual void send_message(RadioIndex radio, Address next_hop, Message message, std::uint8_t ttl, Time now) = 0;
  virtual void drop(RadioIndex radio, const Cargo& cargo, Time now) = 0;
};

/// Ad hoc On-Demand Distance Vector routing at one radio, with the constants of RFC 3561, whose sections the comments
/// cite. It keeps no calendar: call `on_timer` at `next_timer`, which any call may change.
class Router {
 public:
  /// Stands for the previous hop of a packet that enters the cell at this radio.
  static constexpr Address nobody = 0;

  /// `output` must outlive it.
  Router(RadioIndex radio, Address address, model::RandomStream random, Output& output)
      : radio_(radio), address_(address), random_(random), output_(&output) {}

  /// `target` is the radio at which the packet is to leave the cell: its destination, or a gateway.
  void send(Address target, Cargo cargo, Address previous_hop, Time now);
  /// A packet has come from a neighbour, whether or not it goes on.
  void on_data(Address source, Address neighbour, Time now);
  void on_message(const Message& message, Address neighbour, std::uint8_t ttl, Time now);
  void on_acknowledged(Address neighbour, Time now) { hear(neighbour, now); }
  /// The radio gave up a packet for a neighbour.
  void on_unacknowledged(Address neighbour, const Cargo& cargo, Time now);
  /// The radio is off. Drops what waits, and falls silent.
  void suspend(Time now);

  [[nodiscard]] Time next_timer() const;
  void on_timer(Time now);

  [[nodiscard]] std::size_t packets_waiting() const { return waiting_.size(); }

 private:
  struct Route {
    /// `raised` is one more than the last that was heard, since that route broke or expired. Only a number that was
    /// heard is offered to others, so one rise is enough to keep routes free of loops.
    enum class Sequence : std::uint8_t { unknown, heard, raised };
    Sequence state = Sequence::unknown;
    bool active = false;
    std::uint8_t hop_count = 0;
    std::uint32_t sequence = 0;
    Address next_hop = 0;
    Time expires{};  ///< When an active one becomes inactive, or an inactive one is forgotten.
    std::vector<Address> precursors;
  };

  struct Discovery {
    std::uint8_t ttl = 0;
    std::uint8_t floods = 0;  ///< The requests so far that had the whole network's TTL.
    bool sent = false;        ///< If not, the rate limit holds the request until `deadline`.
    Time deadline{};
  };

  struct Delayed {
    Message message;
    std::uint8_t ttl;
  };

  /// Allows ten messages in any second.
  class RateLimit {
   public:
    [[nodiscard]] Time next_allowed() const;
    void count(Time now);

   private:
    std::vector<Time> latest_;
  };

  /// Null if nothing is known. It is the one place where routes expire.
  Route* find(Address destination, Time now);
  Route* find_active(Address destination, Time now);
  Route& entry(Address destination, Time now);
  /// Takes an offer if it is better than the route in the table, which is returned either way.
  Route& learn(Address destination, std::uint32_t sequence, std::uint8_t hop_count, Address next_hop, Time expires,
               Time now);
  void learn_neighbour(Address neighbour, Time lifetime, Time now);
  void prolong(Address destination, Time now);
  static void invalidate(Route& route, Time time);

  void forward(Route& route, Address target, Cargo cargo, Time now);
  void wait_for_route(Address target, Cargo cargo, Time now);
  void request(Address destination, Discovery& discovery, Time now);
  /// False if it has failed for good.
  bool try_again(Address destination, Discovery& discovery, Time now);
  /// Sends or drops what waits for the destination.
  void end_discovery(Address destination, Time now);

  void on_request(Message request, Address neighbour, std::uint8_t ttl, Time now);
  bool has_seen(const Message& request, Time now);
  void on_reply(const Message& reply, Address neighbour, std::uint8_t ttl, Time now);
  /// Tells the radio at the end of the route `back` of the route `onward`.
  void offer(Address destination, Route& onward, Address originator, Route& back, std::uint8_t ttl, Time now);
  void on_hello(const Message& hello, Time now);
  void on_error(const Message& error, Address neighbour, Time now);

  void lose_link(Address neighbour, Time now);
  /// Invalidates the routes, and tells their precursors.
  void lose_routes(const std::vector<Unreachable>& lost, Time now);
  void send_error(std::vector<Unreachable> lost, const std::set<Address>& neighbours, Time now);
  void broadcast(Message message, std::uint8_t ttl, Time now);

  void hear(Address neighbour, Time now);
  [[nodiscard]] bool has_fallen_silent(Address neighbour, Time now) const;
  void take_part_in_route(Time now);
  void greet(Time now);

  RadioIndex radio_;
  Address address_;
  model::RandomStream random_;
  Output* output_;
  std::uint32_t sequence_ = 0;
  std::uint32_t request_id_ = 0;
  std::map<Address, Route> routes_;
  std::map<Address, Discovery> discoveries_;
  std::vector<std::pair<Address, Cargo>> waiting_;  ///< With their targets, the oldest first.
  using RequestName = std::pair<Address, std::uint32_t>;
  std::map<RequestName, Time> seen_;  ///< Until when.
  Time next_tidying_{};
  std::map<Address, Time> blacklist_;   ///< Until when.
  std::map<Address, Time> last_heard_;  ///< Of the neighbours that send hellos.
  std::multimap<Time, Delayed> broadcasts_;
  RateLimit requests_;
  RateLimit errors_;
  Time in_route_until_{};
  Time next_hello_ = never;
  Time quiet_from_{};  ///< A hello interval after its last broadcast.
};

}  // namespace dsb::wireless::aodv
