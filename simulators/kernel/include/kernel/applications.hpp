#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <tuple>

#include "model/network.hpp"
#include "schemas/commands.hpp"

/// The seam between a simulator's hosts and the applications on them. This header is C++17, for ns-3.
namespace dsb::kernel {

/// What a message carries, which no host reads. It points into bytes that something else owns.
struct MessageBaggage {
  const void* data = nullptr;
  std::size_t size = 0;
};

/// The way from one host to another: their datagrams, or one of their TCP connections, which carries bytes one way.
struct MessagePath {
  model::Address source = 0;
  model::Address destination = 0;
  std::uint16_t source_port = 0;

  bool operator<(const MessagePath& other) const {
    return std::tie(source, destination, source_port) < std::tie(other.source, other.destination, other.source_port);
  }
};

struct MessageToSend {
  model::NodeIndex node = 0;
  MessagePath path;
  model::Protocol protocol = model::Protocol::udp;
  std::uint64_t bytes = 0;
  MessageBaggage baggage;  ///< For a datagram to carry. TCP only counts bytes.
  /// If the application gave a command in the place of a message. The rest is then blank.
  std::optional<schemas::commands::Command> command{};
};

/// What a simulator asks of the applications on its hosts, and tells them.
class Applications {
 public:
  virtual ~Applications() = default;

  /// The application's oldest message, whose time has come. It is valid until the next call.
  virtual MessageToSend take_message(std::uint32_t application, model::Time now) = 0;

  /// How much later the notice of a loss is due than the lookahead to its application requires.
  [[nodiscard]] virtual model::Time loss_notice_slack() const = 0;
  /// The next message event has moved on to `until`. The window may then be cut short, to tell the applications.
  virtual void on_quiet(model::Time now, model::Time until) = 0;

  // Each of these may shorten the window, since an application may answer.
  virtual void on_datagram_arrived(model::Time now, const MessagePath& path, MessageBaggage baggage) = 0;
  virtual void on_datagram_dropped(model::Time now, const MessagePath& path, MessageBaggage baggage) = 0;
  /// `bytes` counts from the start of the connection, here and in the next.
  virtual void on_bytes_delivered(model::Time now, const MessagePath& path, std::uint64_t bytes) = 0;
  virtual void on_bytes_acknowledged(const MessagePath& path, std::uint64_t bytes) = 0;
  virtual void on_connection_failed(model::Time now, const MessagePath& path) = 0;
};

/// What the applications ask of a simulator.
class MessageHosts {
 public:
  virtual ~MessageHosts() = default;

  /// It is to take the application's next message at `time`. Simultaneous ones go in the order of the applications.
  virtual void expect_message(std::uint32_t application, model::Time time) = 0;
  /// One direction of any link of the scenario is to change. Of simultaneous changes, the last that is given holds.
  virtual void expect_change(const model::LinkChange& change) = 0;
  /// Nothing that it holds concerns a message before this.
  virtual model::Time next_message_event() = 0;
  /// Makes it stop running events after the present one.
  virtual void interrupt() = 0;
};

}  // namespace dsb::kernel
