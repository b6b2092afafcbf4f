#include "transport/switchboard.hpp"

#include <fcntl.h>
#include <netinet/tcp.h>

#include <algorithm>
#include <asio/basic_socket_acceptor.hpp>
#include <asio/executor_work_guard.hpp>
#include <asio/generic/stream_protocol.hpp>
#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/local/stream_protocol.hpp>
#include <asio/post.hpp>
#include <asio/read.hpp>
#include <asio/steady_timer.hpp>
#include <future>
#include <list>

#include "core/codec.hpp"
#include "core/frame_parser.hpp"
#include "transport/alarm.hpp"

namespace dsb::rtikit {
namespace {

using Stream = asio::generic::stream_protocol;
using Acceptor = asio::basic_socket_acceptor<Stream>;

constexpr std::size_t max_control_frame_bytes = std::size_t{4} << 20U;

std::chrono::milliseconds whole_milliseconds(WallTime time) {
  return std::chrono::ceil<std::chrono::milliseconds>(std::min(time, WallTime{std::chrono::hours{24 * 20}}));
}

void set_socket_option(int socket, int level, int name, int value) {
  checked(setsockopt(socket, level, name, &value, sizeof value), "setting a socket option");
}

/// A child of the simulator must not inherit a socket, which would hide the simulator's death.
void close_on_exec(int socket) { fcntl(socket, F_SETFD, FD_CLOEXEC); }

asio::ip::tcp::endpoint as_tcp(const Stream::endpoint& generic) {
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

  void close() {
    asio::error_code already_closed;
    std::ignore = socket.close(already_closed);
  }

  void attend(std::function<void(const Frame&)> on_frame, std::function<void(Ending)> on_end) override {
    if (!unix_) keep_alive();
    on_frame_ = std::move(on_frame);
    on_end_ = std::move(on_end);
    read_frames();
  }

  void send(const Frame& frame) override {
    const FrameHeader header{static_cast<std::uint32_t>(frame.payload.size()), frame.kind, frame.tag};
    write(Writer().put(header).raw(frame.payload).bytes());
  }

  Descriptor release() override { return Descriptor(socket.release()); }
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
                             parser_.feed({input_.data(), bytes}, on_frame_);
                             read_frames();
                           });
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
  FrameParser parser_{max_control_frame_bytes};
  std::function<void(const Frame&)> on_frame_;
  std::function<void(Ending)> on_end_;
};

class AsioSwitchboard final : public Switchboard {
 public:
  AsioSwitchboard(const Settings& settings, Callbacks callbacks)
      : settings_(settings), callbacks_(std::move(callbacks)), secret_(derive_secret(settings.token, "handshake")) {
    thread_ = start_background_thread([this] { serve(); });
  }

  ~AsioSwitchboard() override { AsioSwitchboard::stop(); }

  void run(const std::function<void()>& task) override {
    if (serving == this) return task();
    const auto packaged = std::make_shared<std::packaged_task<void()>>(task);
    std::future<void> done = packaged->get_future();
    asio::post(io_, [packaged] { (*packaged)(); });
    done.get();
  }

  void stop() override {
    io_.stop();
    if (thread_.joinable()) thread_.join();
  }

  std::uint16_t listen(const Endpoint& endpoint) override {
    const Stream::endpoint place = resolve(endpoint);
    Acceptor& acceptor = acceptors_.emplace_back(io_, place.protocol());
    close_on_exec(acceptor.native_handle());
    acceptor.set_option(Acceptor::reuse_address(true));
    acceptor.bind(place);
    acceptor.listen();
    accept_next(acceptor);
    return endpoint.host.empty() ? 0 : as_tcp(acceptor.local_endpoint()).port();
  }

  void dial(const Endpoint& endpoint, const Caller& caller, std::function<void(std::shared_ptr<Line>)> on_line,
            std::function<void(const DialFailure&)> on_failure) override {
    const auto call = std::make_shared<Call>(Call{make_line(), caller, std::move(on_line), std::move(on_failure)});
    Stream::endpoint place;
    try {
      place = resolve(endpoint);
    } catch (const std::system_error& error) {
      return call->on_failure({error.code().message(), error.code() == asio::error::host_not_found_try_again});
    }
    schedule(settings_.network_timeout, [pending = std::weak_ptr(call)] {
      if (const auto late = pending.lock(); late && !late->connected) late->line->close();
    });
    call->line->socket.async_connect(place, [this, call](asio::error_code error) {
      if (error == asio::error::operation_aborted) error = asio::error::timed_out;
      if (error) return call->on_failure({error.message(), true});
      call->connected = true;
      if (!call->line->prepare()) return call->on_failure({"its socket belongs to another user", false});
      answer_challenge(call);
    });
  }

  void schedule(WallTime delay, std::function<void()> task) override {
    const auto timer = std::make_shared<asio::steady_timer>(io_, whole_milliseconds(delay));
    timer->async_wait([timer, task = std::move(task)](asio::error_code) { task(); });
  }

 private:
  struct Call {
    std::shared_ptr<AsioLine> line;
    Caller caller;
    std::function<void(std::shared_ptr<Line>)> on_line;
    std::function<void(const DialFailure&)> on_failure;
    bool connected = false;
  };

  void serve() {
    serving = this;
    const auto keep_running = asio::make_work_guard(io_);
    while (!io_.stopped()) {
      try {
        io_.run();
      } catch (const std::exception& error) {
        callbacks_.on_exception(error);
      }
    }
  }

  std::shared_ptr<AsioLine> make_line() { return std::make_shared<AsioLine>(io_, settings_.network_timeout); }

  Stream::endpoint resolve(const Endpoint& endpoint) {
    if (endpoint.host.empty()) return asio::local::stream_protocol::endpoint('\0' + endpoint.unix_name);
    using Resolver = asio::ip::tcp::resolver;
    const auto found = Resolver(io_).resolve(endpoint.host, std::to_string(endpoint.port), Resolver::numeric_service);
    // Listener and diallers must pick alike among a name's addresses.
    const auto ipv4 =
        std::find_if(found.begin(), found.end(), [](const auto& entry) { return entry.endpoint().address().is_v4(); });
    return (ipv4 != found.end() ? ipv4 : found.begin())->endpoint();
  }

  void answer_challenge(const std::shared_ptr<Call>& call) {
    call->line->expect<Challenge>([this, call](std::optional<Challenge> challenge) {
      if (!challenge) return call->on_failure({"it closed the connection", true});
      Response response{};
      try {
        response = respond(secret_, *challenge, call->caller);
      } catch (const Error& error) {
        return call->on_failure({error.what(), false});
      }
      call->line->write(bytes_of(response));
      call->line->expect<Proof>([this, call, challenge, response](std::optional<Proof> proof) {
        if (!proof) return call->on_failure({"it closed the connection", true});
        if (verify(secret_, *challenge, response, *proof)) return call->on_line(call->line);
        call->on_failure({"it has a different token", false});
      });
    });
  }

  void accept_next(Acceptor& acceptor) {
    const auto line = make_line();
    acceptor.async_accept(line->socket, [this, &acceptor, line](asio::error_code error) {
      // Out of descriptors, most likely. Some may come free.
      if (error) return schedule(WallTime{0.1}, [this, &acceptor] { accept_next(acceptor); });
      accept_next(acceptor);
      if (line->prepare()) challenge_caller(line);
    });
  }

  void challenge_caller(const std::shared_ptr<AsioLine>& line) {
    if (unproven_.size() >= settings_.most_handshakes) drop_unproven(unproven_.front());
    unproven_.push_back(line);
    schedule(settings_.handshake_timeout, [this, pending = std::weak_ptr(line)] { drop_unproven(pending); });

    const Challenge challenge = make_challenge();
    line->write(bytes_of(challenge));
    line->expect<Response>([this, line, challenge](std::optional<Response> response) {
      if (unproven_.remove(line) == 0 || !response) return;
      const std::optional<Proof> proof = admit(secret_, challenge, *response);
      // A blank proof tells an honest caller that its token is wrong, and not that this process has gone.
      line->write(bytes_of(proof.value_or(Proof{})));
      if (proof) callbacks_.on_call(response->caller, line);
    });
  }

  void drop_unproven(const std::weak_ptr<AsioLine>& pending) {
    if (const auto line = pending.lock(); line && unproven_.remove(line) > 0) line->close();
  }

  /// Asio's own test for its thread is false while on_exception runs.
  static inline thread_local const AsioSwitchboard* serving = nullptr;

  Settings settings_;
  Callbacks callbacks_;
  Secret secret_;
  asio::io_context io_{1};
  std::list<Acceptor> acceptors_;
  std::list<std::shared_ptr<AsioLine>> unproven_;
  std::thread thread_;
};

}  // namespace

std::unique_ptr<Switchboard> Switchboard::open(const Settings& settings, Callbacks callbacks) {
  return std::make_unique<AsioSwitchboard>(settings, std::move(callbacks));
}

}  // namespace dsb::rtikit
