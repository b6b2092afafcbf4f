#pragma once

#include <array>
#include <span>
#include <utility>

#include "kernel/engine.hpp"

namespace dsb::ip {

/// Holds back packets that leave by the boundary and carry nothing, to pass them on some at a time. In the midst of
/// events, the export of a packet that has only just been written would wait for every store that has missed the cache.
template <typename Packet>
class Departures {
 public:
  explicit Departures(kernel::Boundary<Packet>* boundary) : boundary_(boundary) {}

  /// Returns the packet, to be filled before the next call.
  [[gnu::always_inline]] Packet& add(model::LinkId link, model::Time arrival) {
    if (count_ == held_.size()) [[unlikely]] {
      flush();
    }
    Departure& departure = held_[count_++];
    departure.link = link;
    departure.arrival = arrival;
    return departure.packet;
  }

  /// Passes a packet on at once, after those that are held.
  void pass(model::LinkId link, model::Time arrival, const Packet& packet, const kernel::Carried& carried) {
    if (count_ != 0) flush();
    boundary_->leave(link, arrival, packet, carried.baggage(), carried.extras());
  }

  [[gnu::noinline]] void flush() {
    const kernel::IpExtras none;
    for (const Departure& departure : std::span(held_).first(std::exchange(count_, 0))) {
      boundary_->leave(departure.link, departure.arrival, departure.packet, {}, none);
    }
  }

 private:
  struct Departure {
    model::Time arrival;
    model::LinkId link;
    Packet packet;
  };

  kernel::Boundary<Packet>* boundary_;
  std::size_t count_ = 0;
  std::array<Departure, 64> held_{};
};

}  // namespace dsb::ip
