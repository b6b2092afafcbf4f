// A network in one thread. Each federate runs on its own stack and gives way whenever it calls the transport, so
// the real, blocking Rti is what gets tested, and one seed always gives one schedule.

#include "rtikit/fake.hpp"

#include <algorithm>
#include <exception>
#include <map>
#include <random>
#include <set>

#include "core/describe.hpp"
#include "transport/fiber.hpp"
#include "transport/transport.hpp"

namespace dsb::rtikit {
namespace {

class FakeNetwork {
 public:
  FakeNetwork(const Config& config, std::uint64_t seed)
      : config_(config),
        random_(seed),
        stream_bytes_(std::size_t{64} << (5 * (random_() % 4))),
        longest_delay_(Tick{2} << (3 * (random_() % 4))),
        nodes_(config.names.size()) {}

  void run(const std::function<void(Rank)>& federate) {
    for (Rank rank = 0; rank < nodes_.size(); ++rank) {
      nodes_[rank].fiber = std::make_unique<Fiber>([&federate, rank] { federate(rank); });
      wake(rank, delay());
    }
    run_until_quiet();
    std::string stuck;
    for (Rank rank = 0; rank < nodes_.size(); ++rank) {
      if (!nodes_[rank].fiber->ended()) stuck += ", " + describe(config_, rank);
    }
    if (stuck.empty()) return;
    abort({"deadlock: nothing is in flight for" + stuck.substr(1)});
    run_until_quiet();
  }

  void connect(Rank rank, std::span<const Rank> peers) {
    for (const Rank peer : peers) nodes_[rank].streams.try_emplace(peer);
  }

  std::size_t send(Rank rank, Rank peer, ByteView bytes) {
    check();
    Stream& stream = nodes_[rank].streams.at(peer);
    const std::size_t taken = std::min(bytes.size(), stream_bytes_ - stream.bytes_in_flight);
    stream.fell_short = taken < bytes.size();
    stream.bytes_in_flight += taken;
    for (ByteView rest = bytes.first(taken); !rest.empty();) {
      const ByteView piece = rest.first(random_() % 4 == 0 ? 1 + random_() % rest.size() : rest.size());
      stream.last_arrival = std::max(stream.last_arrival, now_ + delay());
      nodes_[peer].incoming.emplace(stream.last_arrival, Piece{rank, {piece.begin(), piece.end()}});
      if (nodes_[peer].waiting) wake(peer, stream.last_arrival);
      rest = rest.subspan(piece.size());
    }
    return taken;
  }

  void receive(Rank rank, Transport::Receiver& receiver) {
    Node& node = nodes_[rank];
    if (random_() % 4 == 0) {
      wake(rank, now_ + delay());
      node.fiber->suspend();
    }
    check();
    while (!node.incoming.empty() && node.incoming.begin()->first <= now_) {
      const Piece piece = std::move(node.incoming.extract(node.incoming.begin()).mapped());
      Node& sender = nodes_[piece.sender];
      Stream& stream = sender.streams.at(rank);
      stream.bytes_in_flight -= piece.bytes.size();
      if (stream.fell_short && sender.waiting) wake(piece.sender, now_ + delay());
      receiver.on_bytes(piece.sender, piece.bytes);
    }
  }

  void wait(Rank rank) {
    check();
    Node& node = nodes_[rank];
    if (!node.incoming.empty()) wake(rank, std::max(now_, node.incoming.begin()->first));
    node.waiting = true;
    node.fiber->suspend();
    node.waiting = false;
    check();
  }

  void abort(const Failure& failure) {
    if (failure_) return;
    failure_ = failure;
    for (Rank rank = 0; rank < nodes_.size(); ++rank) wake(rank, now_);
  }

 private:
  using Tick = std::uint64_t;

  struct Piece {
    Rank sender;
    Bytes bytes;
  };

  struct Stream {
    std::size_t bytes_in_flight = 0;
    Tick last_arrival = 0;
    bool fell_short = false;
  };

  struct Node {
    std::unique_ptr<Fiber> fiber;
    std::map<Rank, Stream> streams;
    std::multimap<Tick, Piece> incoming;
    std::optional<Tick> wakes_at;
    bool waiting = false;
  };

  /// Now and then a stall, long enough for everyone else to get as far as they can.
  Tick delay() { return 1 + random_() % (random_() % 64 == 0 ? 100 * longest_delay_ : longest_delay_); }

  void check() const {
    if (failure_) failure_->raise();
  }

  void wake(Rank rank, Tick tick) {
    std::optional<Tick>& wakes_at = nodes_[rank].wakes_at;
    if (wakes_at && *wakes_at <= tick) return;
    if (wakes_at) agenda_.erase({*wakes_at, rank});
    wakes_at = tick;
    agenda_.emplace(tick, rank);
  }

  void run_until_quiet() {
    while (!agenda_.empty()) {
      const auto [tick, rank] = agenda_.extract(agenda_.begin()).value();
      now_ = tick;
      nodes_[rank].wakes_at.reset();
      if (!nodes_[rank].fiber->ended()) nodes_[rank].fiber->resume();
    }
  }

  const Config& config_;
  std::mt19937_64 random_;
  std::size_t stream_bytes_;
  Tick longest_delay_;
  std::vector<Node> nodes_;
  std::set<std::pair<Tick, Rank>> agenda_;
  Tick now_ = 0;
  std::optional<Failure> failure_;
};

class FakeTransport final : public Transport {
 public:
  FakeTransport(FakeNetwork& network, Rank rank) : network_(network), rank_(rank) {}

  void connect(std::span<const Rank> peers) override { network_.connect(rank_, peers); }
  std::size_t send(Rank peer, ByteView bytes) override { return network_.send(rank_, peer, bytes); }
  void receive(Receiver& receiver) override { network_.receive(rank_, receiver); }
  void wait() override { network_.wait(rank_); }
  void abort(const Failure& failure) noexcept override { network_.abort(failure); }
  void leave() override {}

 private:
  FakeNetwork& network_;
  Rank rank_;
};

}  // namespace

void run_on_fake_network(const Config& config, std::uint64_t seed, const std::function<void(Rti&)>& federate) {
  FakeNetwork network(config, seed);
  std::exception_ptr first_error;
  network.run([&](Rank rank) {
    Config own = config;
    own.rank = rank;
    std::optional<Rti> rti;
    try {
      federate(rti.emplace(std::move(own), Hooks{}, std::make_unique<FakeTransport>(network, rank)));
      rti->leave();
    } catch (const std::exception& error) {
      if (!first_error) first_error = std::current_exception();
      if (rti) rti->abort(error.what());
    }
  });
  if (first_error) std::rethrow_exception(first_error);
}

}  // namespace dsb::rtikit
