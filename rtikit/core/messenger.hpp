#pragma once

#include <memory>
#include <vector>

#include "core/frame_parser.hpp"
#include "core/outbox.hpp"
#include "rtikit/rti.hpp"
#include "transport/transport.hpp"

namespace dsb::rtikit {

/// Frames over a transport, and all of a federate's waiting.
class Messenger final : Transport::Receiver {
 public:
  class Client {
   public:
    virtual void on_frame(Rank peer, const Frame& frame) = 0;
    /// Does what peers need from this federate while it waits for something else.
    virtual void serve() = 0;
    virtual void on_blocked(Rank peer, WallTime duration) = 0;
    /// Called once a second during a long wait.
    virtual void on_stalled(Rank peer, WallTime waited) = 0;

   protected:
    ~Client() = default;
  };

  Messenger(std::unique_ptr<Transport> transport, const Config& config, Client& client)
      : transport_(std::move(transport)),
        config_(config),
        client_(client),
        outbox_(config.names.size()),
        parsers_(config.names.size()) {}

  Transport& transport() { return *transport_; }
  Outbox& outbox() { return outbox_; }

  void receive() { transport_->receive(*this); }
  void flush() { outbox_.flush(*transport_); }

  /// Blocks until `done()`, which is asked whenever something may have arrived. It keeps receiving and sending, so
  /// federates that wait for each other's buffers never deadlock. `awaited()` says whom the wait is for.
  template <typename Done, typename Awaited>
  void block_until(Done done, Awaited awaited) {
    for (Stall stall; !done(); receive()) wait(awaited(), stall);
  }

  /// Blocks until no more than `bytes` are left to go to `peer`.
  void drain(Rank peer, std::size_t bytes);

  /// The same as block_until(), but serves the client meanwhile.
  template <typename Done>
  void serve_until(Rank peer, Done done) {
    block_until(
        [&] {
          client_.serve();
          flush();
          return done();
        },
        [peer] { return peer; });
  }

 private:
  struct Stall {
    WallTime waited{0};
    WallTime next_report{1};
  };

  void wait(Rank peer, Stall& stall);
  void on_bytes(Rank peer, ByteView bytes) override;

  std::unique_ptr<Transport> transport_;
  const Config& config_;
  Client& client_;
  Outbox outbox_;
  std::vector<FrameParser> parsers_;
};

}  // namespace dsb::rtikit
