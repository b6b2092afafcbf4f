#pragma once

#include <fcntl.h>
#include <netinet/tcp.h>

#include <algorithm>
#include <asio/generic/stream_protocol.hpp>
#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/read.hpp>

#include "base/assert.hpp"
#include "core/codec.hpp"
#include "core/frame_parser.hpp"
#include "transport/switchboard.hpp"

/// One connection of the switchboard: over TCP or a Unix socket, during its handshake and after.
namespace dsb::rtikit {

using Stream = asio::generic::stream_protocol;

inline constexpr std::size_t max_control_frame_bytes = std::size_t{4} << 20U;

inline std::chrono::milliseconds whole_milliseconds(WallTime time) {
  return std::chrono::ceil<std::chrono::milliseconds>(std::min(time, WallTime{std::chrono::hours{24 * 20}}));
}

inline void set_socket_option(int socket, int level, int name, int value) {
  base::checked(setsockopt(socket, level, name, &value, sizeof value), "setting a socket option");
}

/// A child of the simulator must not inherit a socket, which would hide the simulator's death.
inline void close_on_exec(int socket) { fcntl(socket, F_SETFD, FD_CLOEXEC); }

inline asio::ip::tcp::endpoint as_tcp(const Stream::endpoint& generic) {
  asio::ip::tcp::endpoint endpoint;
  std::memcpy(endpoint.data(), generic.data(), std::min(generic.size(), endpoint.capacity()));
  return endpoint;
}

class AsioLine final : public Line, public std::enable_shared_from_this<AsioLine> {
 public:
  AsioLine(asio::io_context& io, WallTime network_timeout) : socket(io), network_timeout_(network_timeout) {}

  /// Readies a new connection. Fails for a Unix socket of another user.
  bool prepare() {
    const int number = socket.native_handle();
    close_on_exec(number);
    asio::error_code error;
    unix_ = socket.local_endpoint(error).protocol().family() == AF_UNIX;
    if (error || socket.non_blocking(true, error)) return false;
    if (!unix_) return !socket.set_option(asio::ip::tcp::no_delay(true), error);
    ucred peer{};
    socklen_t size = sizeof peer;
    return getsockopt(number, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 && peer.uid == geteuid();
  }

  /// Reads exactly one Message, or nothing if the connection ends first.
  template <typename Message>
  void expect(const std::function<void(std::optional<Message>)>& then) {
    read_exactly(sizeof(Message),
                 [this, then](bool read) { then(read ? std::optional(load<Message>(input_.data())) : std::nullopt); });
  }

  void write(ByteView bytes) {
    const bool idle = output_.empty();
    output_.insert(output_.end(), bytes.begin(), bytes.end());
    if (idle) write_some();
  }

  /// Ends the handshake.
  void use_keys(const SessionKeys& keys) { keys_ = keys; }

  void close() {
    asio::error_code already_closed;
    std::ignore = socket.close(already_closed);
  }

  void attend(std::function<void(const Frame&)> on_frame, std::function<void(Ending)> on_end) override {
    if (!unix_) keep_alive();
    if (keys_.cipher != Cipher::none) decryptor_.emplace(keys_.cipher, keys_.receiving);
    on_frame_ = std::move(on_frame);
    on_end_ = std::move(on_end);
    read_frames();
  }

  void send(const Frame& frame) override {
    const FrameHeader header{static_cast<std::uint32_t>(frame.payload.size()), frame.kind, frame.tag};
    const Bytes plaintext = Writer().put(header).raw(frame.payload).take();
    if (keys_.cipher == Cipher::none) return write(plaintext);
    if (!encryptor_) encryptor_.emplace(keys_.cipher, keys_.sending);
    for (std::size_t done = 0; done < plaintext.size(); done += most_plaintext_bytes) {
      write(encryptor_->encrypt({&plaintext[done], std::min(plaintext.size() - done, most_plaintext_bytes)}));
    }
  }

  base::Descriptor release() override {
    DSB_ASSERT(!encryptor_, "whoever takes the socket starts the count of frames, so none may have been sent");
    return base::Descriptor(socket.release());
  }

  const SessionKeys& keys() const override { return keys_; }
  bool is_unix() const override { return unix_; }
  std::string local_ip() const override { return as_tcp(socket.local_endpoint()).address().to_string(); }

  Stream::socket socket;

 private:
  void keep_alive() {
    const int number = socket.native_handle();
    const auto timeout_ms = static_cast<int>(whole_milliseconds(network_timeout_).count());
    const int probe_s = std::clamp(timeout_ms / 10'000, 1, 60);
    set_socket_option(number, SOL_SOCKET, SO_KEEPALIVE, 1);
    set_socket_option(number, IPPROTO_TCP, TCP_KEEPIDLE, probe_s);
    set_socket_option(number, IPPROTO_TCP, TCP_KEEPINTVL, probe_s);
    set_socket_option(number, IPPROTO_TCP, TCP_USER_TIMEOUT, timeout_ms);
  }

  void read_exactly(std::size_t bytes, const std::function<void(bool)>& then) {
    asio::async_read(socket, asio::buffer(input_.data(), bytes),
                     [self = shared_from_this(), then](asio::error_code error, std::size_t) { then(!error); });
  }

  void read_frames() {
    socket.async_read_some(asio::buffer(input_),
                           [this, self = shared_from_this()](asio::error_code error, std::size_t bytes) {
                             if (error) {
                               const bool closed = error == asio::error::eof || error == asio::error::connection_reset;
                               return on_end_(closed ? Ending::closed : Ending::unreachable);
                             }
                             if (!parse({input_.data(), bytes})) return on_end_(Ending::forged);
                             read_frames();
                           });
  }

  bool parse(std::span<std::byte> piece) {
    const auto parse_plaintext = [this](ByteView plaintext) { parser_.feed(plaintext, on_frame_); };
    if (decryptor_) return decryptor_->feed(piece, parse_plaintext);
    parse_plaintext(piece);
    return true;
  }

  void write_some() {
    asio::error_code error;
    const std::size_t written = socket.write_some(asio::buffer(output_), error);
    output_.erase(output_.begin(), output_.begin() + static_cast<std::ptrdiff_t>(written));
    // The reading side reports a broken connection.
    if (error && error != asio::error::would_block) output_.clear();
    if (output_.empty()) return;
    socket.async_wait(Stream::socket::wait_write,
                      [self = shared_from_this()](asio::error_code) { self->write_some(); });
  }

  WallTime network_timeout_;
  bool unix_ = false;
  std::array<std::byte, 1024> input_{};
  Bytes output_;
  SessionKeys keys_;
  std::optional<Encryptor> encryptor_;
  std::optional<Decryptor> decryptor_;
  FrameParser parser_{max_control_frame_bytes};
  std::function<void(const Frame&)> on_frame_;
  std::function<void(Ending)> on_end_;
};

}  // namespace dsb::rtikit
