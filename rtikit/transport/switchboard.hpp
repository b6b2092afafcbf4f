#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "base/descriptor.hpp"
#include "core/wire.hpp"
#include "transport/handshake.hpp"

namespace dsb::rtikit {

/// A TCP host and port or, with an empty host, the name of an abstract Unix socket.
struct Endpoint {
  std::string host;
  std::uint16_t port = 0;
  std::string unix_name;
};

/// A connection whose other end has proved the token.
class Line {
 public:
  enum class Ending {
    closed,
    unreachable,
    forged,  ///< What arrived is not what the other end sent. Sending still works.
  };

  virtual ~Line() = default;

  /// Reads frames until the connection ends. Over TCP, keepalives end it when the other host stays silent for the
  /// network timeout. Its kernel answers them, so a stopped process does not count.
  virtual void attend(std::function<void(const Frame&)> on_frame, std::function<void(Ending)> on_end) = 0;
  /// Never blocks. A short frame is with the kernel when it returns.
  virtual void send(const Frame& frame) = 0;
  /// Gives up the socket, instead of attending to it.
  virtual base::Descriptor release() = 0;

  virtual const SessionKeys& keys() const = 0;
  virtual bool is_unix() const = 0;
  virtual std::string local_ip() const = 0;
};

/// Listens, dials and shakes hands, on Asio and a thread of its own. All callbacks run on that thread, and only
/// run() and stop() may be called from another.
class Switchboard {
 public:
  using OnCall = std::function<void(const Caller&, const std::shared_ptr<Line>&)>;

  struct DialFailure {
    std::string cause;
    bool may_pass;  ///< Nobody listens there yet, as opposed to somebody who will not do.
  };

  struct Callbacks {
    OnCall on_call;
    /// Another callback threw this.
    std::function<void(const std::exception&)> on_exception;
  };

  struct Settings {
    std::string token;
    bool encrypt;  ///< Over TCP. A connection is plain only if both ends say no.
    WallTime network_timeout;
    WallTime handshake_timeout;
    std::size_t most_handshakes;  ///< Past this many, the oldest unfinished one is dropped.
  };

  static std::unique_ptr<Switchboard> open(const Settings& settings, Callbacks callbacks);
  virtual ~Switchboard() = default;

  /// Runs `task` on the switchboard's thread and waits for it. Passes on what it throws.
  virtual void run(const std::function<void()>& task) = 0;
  /// Ends the thread. Lines must go before the switchboard does.
  virtual void stop() = 0;

  /// Returns the port. Throws std::system_error.
  virtual std::uint16_t listen(const Endpoint& endpoint) = 0;
  virtual void dial(const Endpoint& endpoint, const Caller& caller, std::function<void(std::shared_ptr<Line>)> on_line,
                    std::function<void(const DialFailure&)> on_failure) = 0;
  virtual void schedule(WallTime delay, std::function<void()> task) = 0;
};

}  // namespace dsb::rtikit
