#pragma once

#include <algorithm>
#include <dsb/federate.hpp>
#include <optional>
#include <string>
#include <vector>

#include "common/boundary.hpp"
#include "common/tally.hpp"
#include "schemas/network.hpp"

/// What the adapters of the in-tree engines share: everything but their registrations.
namespace dsb::adapters {

/// `PART_FILE [--protocols NAME,...]`
struct EngineArguments {
  EngineArguments(int argc, char** argv);

  /// Nothing if the program was started only to write its manifest.
  [[nodiscard]] std::optional<model::Network> read_part() const;

  std::string part_file;
  std::vector<std::string> protocols;
};

void report_totals(Report report, const sim::Tally& tally, std::uint64_t in_flight);
void report_flows(Report report, const std::vector<sim::FlowOutcome>& flows);
void report_channels(Report report, const std::vector<sim::ChannelOutcome>& channels);

/// Cuts long windows into slices, between which the progress bar moves.
class Pacer {
 public:
  explicit Pacer(Report report) : report_(report) {}

  [[nodiscard]] Time slice_end(Time begin) const { return model::after(begin, slice_); }
  void finished_slice(Time begin, Time end, const sim::Tally& tally);

 private:
  Report report_;
  Time slice_ = std::chrono::milliseconds(1);
  std::uint64_t events_before_slice_ = 0;
  std::uint64_t events_reported_ = 0;
};

template <typename Packet>
class FederateBoundary : public sim::Boundary<Packet> {
 public:
  explicit FederateBoundary(Federate<Packet>& federate) : federate_(&federate) {}

  void leave(model::LinkId id, Time arrival, const Packet& packet, std::span<const std::byte> cargo) override {
    const std::vector<Link>& links = federate_->links();
    const auto before = [id](const Link& link) { return model::LinkId{link.id} < id; };
    federate_->send(*std::partition_point(links.begin(), links.end(), before), arrival, packet, cargo);
  }

 private:
  Federate<Packet>* federate_;
};

template <typename Engine, typename Packet, typename OnArrival>
void run_windows(Federate<Packet>& federate, Engine& engine, OnArrival& on_arrival) {
  Pacer pacer(federate.report());
  Time next = engine.next_event_time();
  while (const std::optional<Window> window = federate.next_window(next)) {
    while (Arrival<Packet>* arrival = federate.receive()) {
      on_arrival(arrival->packet);
      const auto baggage = std::as_bytes(std::span(arrival->baggage.data(), arrival->baggage.size()));
      engine.arrive(model::LinkId{arrival->link->id}, arrival->time, arrival->packet, baggage);
    }
    for (next = window->begin; next < std::min(window->end, federate.stop()); next = engine.next_event_time()) {
      const Time end = std::min(window->end, pacer.slice_end(next));
      engine.run_until(end);
      pacer.finished_slice(next, end, engine.tally());
    }
  }
}

/// The whole of an engine's main(). `register_protocols(Federate<Packet>&)` binds the engine's native packet, and
/// `on_arrival(Packet&)` completes one that was imported.
template <typename Engine, typename Packet, typename Register, typename OnArrival>
int run_engine(const std::string& name, int argc, char** argv, Register register_protocols, OnArrival on_arrival) {
  return run<Packet>(name, [&](Federate<Packet>& federate) {
    const EngineArguments arguments(argc, argv);
    federate.keep_protocols(arguments.protocols);
    register_protocols(federate);

    // Built before the barrier, so that no federate's set-up is timed as another's run.
    FederateBoundary<Packet> boundary(federate);
    std::optional<Engine> engine;
    if (const std::optional<model::Network> part = arguments.read_part()) engine.emplace(*part, &boundary);
    federate.complete_registration();

    run_windows(federate, engine.value(), on_arrival);
    engine->finish();
    report_totals(federate.report(), engine->tally(), engine->packets_in_flight());
    report_flows(federate.report(), engine->flow_outcomes());
    report_channels(federate.report(), engine->channel_outcomes());
  });
}

}  // namespace dsb::adapters
