#include <algorithm>
#include <future>

#include "rtikit/rti.hpp"

namespace dsb::rtikit {
namespace {

/// Passes an update back and forth until federate 0 has had enough. Gives the time of each of its round trips.
std::vector<WallTime> play_ping_pong(Config config, Rank rank) {
  using std::chrono::steady_clock;
  constexpr std::size_t least_trips = 9;
  constexpr Time lookahead{1};

  config.rank = rank;
  Rti rti(std::move(config));
  const Publication link = rti.publish(LinkId{rank}, lookahead);
  rti.subscribe(LinkId{1 - rank});
  rti.start();

  std::vector<WallTime> trips;
  auto sent = steady_clock::now();
  const auto deadline = sent + std::chrono::milliseconds{40};
  if (rank == 0) rti.update(link, lookahead, {});
  for (rti.next_event_request(never); rti.await_grant() != never; rti.next_event_request(never)) {
    rti.reflect();
    const auto received = steady_clock::now();
    trips.emplace_back(received - sent);
    sent = received;
    if (rank == 0 && received > deadline && trips.size() >= least_trips) break;
    rti.update(link, rti.now() + lookahead, {});
  }
  rti.leave();
  return trips;
}

}  // namespace

WallTime measure_latency(TransportKind transport) {
  if (transport == TransportKind::mpi) throw Error("the latency of MPI cannot be measured within one process");
  Config config;
  config.names = {"ping", "pong"};
  config.transport = transport;
  config.sync = SyncKind::null;
  config.token = make_token();

  auto pong = std::async(std::launch::async, play_ping_pong, config, 1);
  std::vector<WallTime> trips = play_ping_pong(config, 0);
  pong.get();
  const auto median = trips.begin() + std::ssize(trips) / 2;
  std::nth_element(trips.begin(), median, trips.end());
  return *median / 2;
}

}  // namespace dsb::rtikit
