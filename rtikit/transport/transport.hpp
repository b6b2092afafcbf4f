#pragma once

#include <memory>
#include <string>

#include "rtikit/config.hpp"

namespace dsb::rtikit {

/// Why a run ended early.
struct Failure {
  std::string reason;
  bool refusal = false;

  [[noreturn]] void raise() const {
    if (refusal) throw Refusal(reason);
    throw Error(reason);
  }
};

/// Reliable, ordered byte streams between federates. Any call but abort() throws once the run has failed.
class Transport {
 public:
  class Receiver {
   public:
    /// The next piece of the stream from `peer`. Must not call the transport.
    virtual void on_bytes(Rank peer, ByteView bytes) = 0;

   protected:
    ~Receiver() = default;
  };

  virtual ~Transport() = default;

  /// Opens streams both ways to those of `peers` that have none yet. They make the same call for this federate.
  virtual void connect(std::span<const Rank> peers) = 0;

  /// Takes as much as it can without blocking, and says how much. The next call must begin with the rest.
  virtual std::size_t send(Rank peer, ByteView bytes) = 0;
  /// Hands over a bounded amount of what has arrived, without blocking.
  virtual void receive(Receiver& receiver) = 0;
  /// Blocks until something has arrived or a send that fell short may go on. May return sooner, and does so within
  /// a fraction of a second.
  virtual void wait() = 0;
  /// This federate and a peer will work in turns, so the time that either takes to wake is lost to both.
  virtual void expect_turns() {}

  /// Fails the run everywhere, unless it has failed already.
  virtual void abort(const Failure& failure) noexcept = 0;
  /// Disconnects. All federates call it, once none needs anything more from another.
  virtual void leave() = 0;
};

/// Shared memory and TCP.
std::unique_ptr<Transport> open_socket_transport(const Config& config, const Hooks& hooks);
std::unique_ptr<Transport> open_mpi_transport(const Config& config, const Hooks& hooks);

}  // namespace dsb::rtikit
