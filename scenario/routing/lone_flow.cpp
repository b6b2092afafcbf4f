#include "routing/lone_flow.hpp"

#include <algorithm>

#include "path_finder.hpp"

namespace dsb::routing {
namespace {

constexpr double header_bytes = schemas::ip::header_bytes + schemas::ip::tcp_header_bytes;

/// One direction of a flow's path, on which routers store and forward. Times are in seconds.
class Path {
 public:
  void clear() {
    byte_times_.clear();
    delay_ = byte_time_ = slowest_ = 0;
  }

  void add(const model::Direction& way) {
    byte_times_.push_back(8 / static_cast<double>(way.rate_bps));
    delay_ += model::in_seconds(way.delay);
    byte_time_ += byte_times_.back();
    slowest_ = std::max(slowest_, byte_times_.back());
  }

  [[nodiscard]] double latency(double bytes) const { return delay_ + bytes * byte_time_; }
  [[nodiscard]] double spacing(double bytes) const { return bytes * slowest_; }
  [[nodiscard]] double first_link(double bytes) const { return bytes * byte_times_.front(); }

  /// Until the end of a train has arrived: `count` packets of `bytes`, and then one of `last_bytes`. It catches up with
  /// the others at some link, and waits for them there for the last time.
  [[nodiscard]] double train(double count, double bytes, double last_bytes) const {
    if (count == 0) return latency(last_bytes);
    double longest = 0;
    double before = 0;
    double slowest = 0;
    for (const double byte_time : byte_times_) {
      slowest = std::max(slowest, byte_time);
      longest =
          std::max(longest, bytes * (before + byte_time + (count - 1) * slowest) + last_bytes * (byte_time_ - before));
      before += byte_time;
    }
    return delay_ + longest;
  }

 private:
  std::vector<double> byte_times_;
  double delay_ = 0;
  double byte_time_ = 0;
  double slowest_ = 0;
};

/// The last byte waits for some number of round trips, and then for the train that the last of them sets off. The
/// longest of those ways decides.
double lone_completion(const model::TcpOptions& tcp, std::uint64_t bytes, const Path& forth, const Path& back) {
  const double syn = header_bytes + 4 + (tcp.receive_window > 0xffff ? 4 : 0) + (tcp.sack ? 4 : 0);
  const double handshake = forth.latency(syn) + back.latency(syn) + forth.first_link(header_bytes);
  const double full = header_bytes + tcp.segment;
  const std::uint64_t last = (bytes - 1) / tcp.segment;  // Segments count from 0.
  const double last_bytes = header_bytes + static_cast<double>(bytes - last * tcp.segment);
  const std::uint64_t window = tcp.receive_window / tcp.segment;
  const double round_trip =
      forth.latency(full) + back.latency(header_bytes) + (tcp.delayed_ack ? forth.spacing(full) : 0);
  const auto by_way_of = [&](std::uint64_t rounds, std::uint64_t first) {
    return static_cast<double>(rounds) * round_trip + forth.train(static_cast<double>(last - first), full, last_bytes);
  };

  double longest = by_way_of(0, 0);
  std::uint64_t rounds = 0;
  std::uint64_t first = 0;
  for (std::uint64_t flight = tcp.initial_window; flight < window && first + flight <= last;) {
    first += flight;
    longest = std::max(longest, by_way_of(++rounds, first));
    flight += tcp.delayed_ack ? (flight + 1) / 2 : flight;
  }
  // From here on each round trip sends a whole window.
  if (const std::uint64_t more = (last - first) / window; more > 0) {
    longest = std::max(longest, by_way_of(rounds + more, first + more * window));
  }
  return handshake + longest;
}

}  // namespace

std::vector<float> lone_completions(const model::Scenario& scenario) {
  const model::Network& network = scenario.network;
  const PathFinder paths(scenario);
  std::vector<float> seconds(network.flows.size());
  std::array<Path, 2> ways;
  for (std::size_t index = 0; index < seconds.size(); ++index) {
    const model::Flow& flow = network.flows[index];
    const model::Behaviour& behaviour = network.behaviours[flow.behaviour];
    bool is_known = behaviour.pattern == model::Pattern::bulk;
    for (unsigned side = 0; side < 2 && is_known; ++side) {
      ways[side].clear();
      paths.walk(flow, side == 1, [&](model::NodeIndex from, const model::Route& route) {
        is_known = is_known && route.via == model::Route::Via::link;
        if (!is_known) return;
        const model::Link link = network.links[route.index];
        ways[side].add(network.direction(link, link.end_at(from)));
      });
    }
    if (is_known) seconds[index] = static_cast<float>(lone_completion(behaviour.tcp, flow.bytes, ways[0], ways[1]));
  }
  return seconds;
}

}  // namespace dsb::routing
