#include "transport/switchboard.hpp"

#include <algorithm>
#include <asio/basic_socket_acceptor.hpp>
#include <asio/executor_work_guard.hpp>
#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/local/stream_protocol.hpp>
#include <asio/post.hpp>
#include <asio/steady_timer.hpp>
#include <future>
#include <list>

#include "core/codec.hpp"
#include "transport/alarm.hpp"
#include "transport/asio_line.hpp"

namespace dsb::rtikit {
namespace {

using Acceptor = asio::basic_socket_acceptor<Stream>;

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

  /// A Unix socket is between two processes of one user, and never leaves the kernel.
  Cipher cipher_for(const Line& line) const {
    return settings_.encrypt && !line.is_unix() ? fastest_cipher() : Cipher::none;
  }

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
        response = respond(secret_, *challenge, call->caller, cipher_for(*call->line));
      } catch (const Error& error) {
        return call->on_failure({error.what(), false});
      }
      call->line->write(bytes_of(response));
      call->line->expect<Proof>([this, call, challenge, response](std::optional<Proof> proof) {
        if (!proof) return call->on_failure({"it closed the connection", true});
        if (!verify(secret_, *challenge, response, *proof))
          return call->on_failure({"it has a different token", false});
        call->line->use_keys(session_keys(secret_, *challenge, response, Side::dialler));
        call->on_line(call->line);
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

    const Challenge challenge = make_challenge(cipher_for(*line));
    line->write(bytes_of(challenge));
    line->expect<Response>([this, line, challenge](std::optional<Response> response) {
      if (unproven_.remove(line) == 0 || !response) return;
      const std::optional<Proof> proof = admit(secret_, challenge, *response);
      // A blank proof tells an honest caller that its token is wrong, and not that this process has gone.
      line->write(bytes_of(proof.value_or(Proof{})));
      if (!proof) return;
      line->use_keys(session_keys(secret_, challenge, *response, Side::acceptor));
      callbacks_.on_call(response->caller, line);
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
