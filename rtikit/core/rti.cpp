#include "rtikit/rti.hpp"

#include <fmt/core.h>

#include <array>
#include <exception>
#include <numeric>
#include <system_error>

#include "core/collectives.hpp"
#include "core/describe.hpp"
#include "core/run.hpp"

namespace dsb::rtikit {
namespace {

void validate(const Config& config) {
  if (config.rank >= config.names.size()) {
    throw Refusal(fmt::format("federate number {} is surplus: the run has {} federates, numbered from 0", config.rank,
                              config.names.size()));
  }
  if (config.stop < Time{0}) throw Refusal("the stop time is negative");
  if (!(config.join_timeout > WallTime{0} && config.network_timeout > WallTime{0})) {
    throw Refusal("the join and network timeouts must be positive");
  }
}

std::unique_ptr<Transport> open_transport(const Config& config, const Hooks& hooks) {
  validate(config);
  try {
    return config.transport == TransportKind::mpi ? open_mpi_transport(config, hooks)
                                                  : open_socket_transport(config, hooks);
  } catch (const std::system_error& error) {
    throw Error(fmt::format("{} cannot join: {}", describe(config, config.rank), error.what()));
  }
}

}  // namespace

/// Keeps a federate's calls in their order, and turns the first error into the end of the whole run.
class Rti::Federate final : Messenger::Client {
 public:
  enum class Phase { declaring, running, finished, left, failed };

  Federate(Config settings, Hooks hooks, std::unique_ptr<Transport> transport, Clock& clock)
      : config(std::move(settings)),
        messenger(std::move(transport), config, *this),
        collectives(config, messenger),
        hooks_(std::move(hooks)),
        clock_(clock) {
    statistics.blocked_on.resize(config.names.size());
    guard(Phase::declaring, "join", [&] {
      std::vector<Rank> peers(config.rank == 0 ? config.names.size() - 1 : 1);
      std::iota(peers.begin(), peers.end(), config.rank == 0 ? 1 : 0);
      messenger.transport().connect(peers);
      check_agreement(config, collectives);
    });
  }

  template <typename Action>
  std::invoke_result_t<Action> guard(Phase needed, const char* call, Action action) {
    try {
      if (phase != needed) refuse_call(call);
      return action();
    } catch (...) {
      fail_and_rethrow();
    }
  }

  /// A pending request has promised peers more than now() implies, so nothing may be sent until it is granted.
  std::span<std::byte> reserve(Publication link, Time time, std::size_t most_bytes) {
    if (clock_.requested != Clock::no_request) misuse("sent an update while a request was pending");
    return run->reserve(link, time, most_bytes);
  }

  /// For the calls that may come before the run or after it.
  Phase outside_run() const { return phase == Phase::finished ? Phase::finished : Phase::declaring; }

  void start() {
    std::vector<LinkPlan> plans;
    Bytes reply;
    const Bytes plan = collectives.exchange(Collective::start, encode(declarations), [&](auto& blobs, Rank rank) {
      if (plans.empty()) {
        std::vector<Declarations> all;
        all.reserve(blobs.size());
        for (const Bytes& blob : blobs) all.push_back(decode_declarations(blob));
        plans = plan_links(config, all);
      }
      return ByteView(reply = encode(plans[rank]));
    });
    run.emplace(config, declarations, decode_link_plan(plan), messenger, statistics, clock_);
    messenger.transport().connect(run->peers());
    // Nobody may send an update before everybody can take one.
    collectives.exchange(Collective::start, {});
    phase = Phase::running;
  }

  void fail(const Failure& failure) noexcept {
    if (phase == Phase::failed || phase == Phase::left) return;
    phase = Phase::failed;
    failure_ = failure;
    clock_ = {.now = clock_.now};
    messenger.transport().abort(failure);
  }

  [[noreturn]] void misuse(std::string_view fault) const {
    throw Error(fmt::format("{} {}", describe(config, config.rank), fault));
  }

  const Config config;
  Statistics statistics;
  Phase phase = Phase::declaring;
  Messenger messenger;
  Collectives collectives;
  Declarations declarations;
  std::optional<Run> run;

 private:
  [[noreturn]] void refuse_call(const char* call) const {
    if (phase == Phase::failed) failure_.raise();
    static constexpr std::array<std::string_view, 4> when{"before the run started", "during the run",
                                                          "after it had finished", "after it had left"};
    misuse(fmt::format("cannot {} {}", call, when.at(static_cast<std::size_t>(phase))));
  }

  [[noreturn]] void fail_and_rethrow() {
    try {
      throw;
    } catch (const Error& error) {
      fail({error.what(), dynamic_cast<const Refusal*>(&error) != nullptr});
      throw;
    } catch (const std::exception& error) {
      const Failure failure{fmt::format("{} failed: {}", describe(config, config.rank), error.what())};
      fail(failure);
      failure.raise();
    } catch (...) {
      fail({fmt::format("{} failed", describe(config, config.rank))});
      throw;
    }
  }

  void on_frame(Rank peer, const Frame& frame) override {
    if (frame.kind == FrameKind::blob_part || frame.kind == FrameKind::blob_end) {
      collectives.on_frame(peer, frame);
    } else if (run) {
      run->on_frame(peer, frame);
    } else {
      throw Malformed("an update before the run started");
    }
  }

  void serve() override {
    if (phase == Phase::running) run->serve();
  }

  void on_blocked(Rank peer, WallTime duration) override {
    if (phase != Phase::running || run->finished()) return;
    statistics.blocked += duration;
    statistics.blocked_on[peer] += duration;
  }

  void on_stalled(Rank peer, WallTime waited) override {
    if (phase == Phase::running) run->on_stalled();
    if (hooks_.on_wait) hooks_.on_wait({peer, clock_.now, waited});
  }

  Hooks hooks_;
  Clock& clock_;
  Failure failure_;
};

Rti::Rti(Config config, Hooks hooks) {
  auto transport = open_transport(config, hooks);
  federate_ = std::make_unique<Federate>(std::move(config), std::move(hooks), std::move(transport), clock_);
}

Rti::Rti(Config config, Hooks hooks, std::unique_ptr<Transport> transport) {
  validate(config);
  federate_ = std::make_unique<Federate>(std::move(config), std::move(hooks), std::move(transport), clock_);
}

Rti::~Rti() {
  if (federate_->phase != Federate::Phase::finished || std::uncaught_exceptions() > 0) {
    abort(describe(config(), config().rank) + " quit before the run was over");
    return;
  }
  try {
    leave();
  } catch (const std::exception& error) {
    abort(error.what());
  }
}

std::vector<Bytes> Rti::gather(ByteView blob) {
  std::vector<Bytes> gathered;
  federate_->guard(federate_->outside_run(), "gather", [&] {
    federate_->collectives.exchange(Collective::gather, blob, [&](std::vector<Bytes>& blobs, Rank rank) {
      gathered.push_back(std::move(blobs[rank]));
      return ByteView{};
    });
  });
  return gathered;
}

Bytes Rti::broadcast(ByteView blob) {
  return federate_->guard(federate_->outside_run(), "broadcast", [&] {
    return federate_->collectives.exchange(Collective::broadcast, {}, [&](std::vector<Bytes>&, Rank) { return blob; });
  });
}

Publication Rti::publish(LinkId link, Time lookahead, std::string name) {
  return federate_->guard(Federate::Phase::declaring, "publish", [&] {
    auto& published = federate_->declarations.published;
    published.push_back({link, lookahead, std::move(name)});
    if (lookahead < Time{0}) federate_->misuse(fmt::format("gave {} a negative lookahead", describe(published.back())));
    return static_cast<Publication>(published.size() - 1);
  });
}

Subscription Rti::subscribe(LinkId link) {
  return federate_->guard(Federate::Phase::declaring, "subscribe", [&] {
    federate_->declarations.subscribed.push_back(link);
    return static_cast<Subscription>(federate_->declarations.subscribed.size() - 1);
  });
}

void Rti::accept_unsorted() {
  federate_->guard(Federate::Phase::declaring, "accept unsorted arrivals",
                   [&] { federate_->declarations.accepts_unsorted = true; });
}

void Rti::start() {
  federate_->guard(Federate::Phase::declaring, "start", [&] { federate_->start(); });
}

std::span<std::byte> Rti::reserve(Publication link, Time time, std::size_t most_bytes) {
  return federate_->guard(Federate::Phase::running, "send", [&] { return federate_->reserve(link, time, most_bytes); });
}

void Rti::commit(std::size_t bytes) {
  federate_->guard(Federate::Phase::running, "send", [&] { federate_->run->commit(bytes); });
}

std::byte* Rti::try_update(Publication link, Time time, std::size_t bytes) noexcept {
  if (federate_->phase != Federate::Phase::running || clock_.requested != Clock::no_request) return nullptr;
  return federate_->run->try_update(link, time, bytes);
}

void Rti::update(Publication link, Time time, ByteView bytes) {
  if (std::byte* const place = try_update(link, time, bytes.size())) {
    std::copy(bytes.begin(), bytes.end(), place);
    return;
  }
  federate_->guard(Federate::Phase::running, "send", [&] {
    std::copy(bytes.begin(), bytes.end(), federate_->reserve(link, time, bytes.size()).data());
    federate_->run->commit(bytes.size());
  });
}

std::optional<Window> Rti::next_window(Time next_event) {
  request(next_event, false);
  federate_->guard(Federate::Phase::running, "advance", [&] { federate_->run->await_grant(true); });
  if (clock_.now == never) return std::nullopt;
  return Window{clock_.now, federate_->run->window_end()};
}

Time Rti::window_end() const { return federate_->run->window_end(); }

void Rti::stay_quiet_until(Time time) { federate_->run->stay_quiet_until(time); }

void Rti::refuse_request(Time time) {
  federate_->guard(Federate::Phase::running, "advance", [&] {
    if (clock_.requested != Clock::no_request) federate_->misuse("made a request while another was pending");
    federate_->misuse(fmt::format("asked to go back in time, from {} to {}", describe(clock_.now), describe(time)));
  });
}

std::optional<Time> Rti::tick_slowly() {
  return federate_->guard(Federate::Phase::running, "advance", [&]() -> std::optional<Time> {
    if (clock_.requested == Clock::no_request) federate_->misuse("ticked with no request pending");
    return federate_->run->try_grant() ? std::optional(clock_.now) : std::nullopt;
  });
}

Time Rti::await_slowly() {
  federate_->guard(Federate::Phase::running, "advance", [&] {
    if (clock_.requested == Clock::no_request) federate_->misuse("awaited a grant with no request pending");
    federate_->run->await_grant(false);
  });
  return clock_.now;
}

void Rti::flush_queue() { federate_->run->flush_queue(); }

const Reflection* Rti::reflect_next() { return federate_->run->reflect(); }

void Rti::finish() {
  if (federate_->phase == Federate::Phase::finished) return;
  federate_->guard(Federate::Phase::running, "finish", [&] {
    federate_->run->finish();
    federate_->collectives.exchange(Collective::finish, {});
    federate_->phase = Federate::Phase::finished;
  });
}

void Rti::leave() {
  if (federate_->phase == Federate::Phase::left) return;
  if (federate_->phase == Federate::Phase::running) finish();
  federate_->guard(federate_->outside_run(), "leave", [&] {
    federate_->collectives.exchange(Collective::leave, {});
    federate_->messenger.transport().leave();
    federate_->phase = Federate::Phase::left;
  });
}

void Rti::abort(const std::string& reason, bool refusal) noexcept { federate_->fail({reason, refusal}); }

const Config& Rti::config() const { return federate_->config; }
const Statistics& Rti::statistics() const { return federate_->statistics; }

}  // namespace dsb::rtikit
