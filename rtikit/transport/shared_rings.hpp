#pragma once

#include <memory>

#include "transport/ring.hpp"

namespace dsb::rtikit {

/// A ring each way between two processes. The memory has no name and is passed over their Unix socket, so no other
/// process can open it and it goes when they do.
class SharedRings {
 public:
  /// Makes the rings and sends them to the peer. Null if the peer has gone.
  static std::unique_ptr<SharedRings> offer(int socket, std::size_t ring_bytes);
  /// Takes the peer's offer from a readable socket. Null if the peer has gone.
  static std::unique_ptr<SharedRings> accept(int socket);

  SharedRings(int memory, std::size_t ring_bytes, unsigned side);
  ~SharedRings();
  SharedRings(const SharedRings&) = delete;
  SharedRings& operator=(const SharedRings&) = delete;

 private:
  std::span<std::byte> mapping_;

 public:
  RingWriter writer;
  RingReader reader;
};

}  // namespace dsb::rtikit
