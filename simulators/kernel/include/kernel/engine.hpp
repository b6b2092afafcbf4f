#pragma once

#include <cstddef>
#include <span>

#include "kernel/event.hpp"

namespace dsb::kernel {

/// Where an engine's packets go when they leave by a link whose other end is remote.
template <typename Packet>
class Boundary {
 public:
  virtual ~Boundary() = default;
  /// `baggage` is what the packet brought into the engine, if it came from outside.
  virtual void leave(model::LinkId link, Time arrival, const Packet& packet, std::span<const std::byte> baggage) = 0;
};

}  // namespace dsb::kernel
