#pragma once

#include <algorithm>
#include <dsb/federate.hpp>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "adapters/crossing.hpp"
#include "adapters/engine_arguments.hpp"
#include "adapters/hosting.hpp"
#include "adapters/pacer.hpp"
#include "adapters/reporting.hpp"
#include "adapters/sampler.hpp"
#include "base/assert.hpp"
#include "kernel/engine.hpp"
#include "link/link_table.hpp"
#include "model/network.hpp"

/// What the adapters of the in-tree engines share: everything but their registrations.
namespace dsb::adapters {

template <typename Packet>
class FederateBoundary : public kernel::Boundary<Packet> {
 public:
  explicit FederateBoundary(Federate<Crossing<Packet>>& federate)
      : handle_(federate.handle()), links_(federate.links().size()) {
    for (const Link& link : federate.links()) links_.add(model::LinkId{link.id}, link.index);
  }

  void leave(model::LinkId id, Time arrival, const Packet& packet, std::span<const std::byte> baggage,
             const kernel::IpExtras& extras) override {
    static_cast<Packet&>(leaving_) = packet;
    leaving_.transport = extras.lacks_transport ? 0 : packet.protocol;
    leaving_.extras = extras;
    // By index, since each Link lies in a cache line of its own.
    if (dsb_send(handle_, *links_.find(id), arrival.count(), &leaving_, baggage.data(), baggage.size()) != DSB_OK) {
      throw Error(dsb_error(handle_), dsb_error_message(handle_));
    }
  }

 private:
  dsb_federate* handle_;
  link::LinkTable<std::uint32_t> links_;
  Crossing<Packet> leaving_{};  ///< Kept, so that what stays blank is not cleared for each packet.
};

template <typename Packet>
Hosting::Send handover_sender(Federate<Crossing<Packet>>& federate) {
  return [&federate](const Link& link, Time time, const Handover& handover, Bytes baggage) {
    // A datagram's baggage may hold items of its UDP header, which must not come without the rest.
    federate.send(link, time, {{}, schemas::ip::udp_number, {}, handover}, baggage);
  };
}

/// Stands in for AirLinks, in an engine without radios.
struct NoAirLinks {
  explicit NoAirLinks(const auto& /*federate*/) {}
  static void serve(const auto& /*engine*/) {}
  static bool is_shared() { return false; }
  static bool take(const auto& /*arrival*/) { return false; }
  static Time next_step(Time /*from*/, Time /*next_event*/) { return never; }
};

/// A window, or with a `step` the one instant to which the engine has promised to send nothing before.
template <typename Packet>
std::optional<Window> next_grant(Federate<Packet>& federate, Time next_event, Time step) {
  if (step == never) return federate.next_window(next_event);
  return federate.time_advance_request(step) ? std::optional(Window{step, step + Time{1}}) : std::nullopt;
}

/// `hosting` is null in a run without applications, and `sampler` in one without traces.
template <typename Packet, typename OnArrival, typename Air>
void run_windows(Federate<Crossing<Packet>>& federate, kernel::Engine<Packet>& engine, Hosting* hosting,
                 Sampler* sampler, OnArrival& on_arrival, Air& air) {
  Pacer pacer(federate.report());
  std::vector<model::LinkId> link_ids;  // Close together, unlike the Links.
  for (const Link& link : federate.links()) link_ids.push_back(model::LinkId{link.id});
  for (Time next = engine.next_event_time(), run_before{};;) {
    if (hosting != nullptr) hosting->before_request();
    std::optional<Window> window = next_grant(federate, next, air.next_step(run_before, next));
    if (!window) return;
    if (hosting != nullptr) hosting->begin_window(window->end);
    while (Arrival<Crossing<Packet>>* arrival = federate.receive()) {
      DSB_ASSERT(arrival->time >= run_before, "no arrival comes after its window");
      if (hosting != nullptr && arrival->packet.handover.present) {
        hosting->take(*arrival->link, arrival->time, arrival->packet.handover, arrival->baggage);
        continue;
      }
      on_arrival(arrival->packet);
      if (air.take(*arrival)) continue;
      const auto baggage = std::as_bytes(std::span(arrival->baggage.data(), arrival->baggage.size()));
      const model::LinkId link = link_ids[arrival->link - federate.links().data()];
      engine.arrive(link, arrival->time, arrival->packet, baggage, arrival->packet.extras);
    }
    for (next = window->begin; next < std::min(window->end, federate.stop()); next = engine.next_event_time()) {
      Time end = std::min(window->end, pacer.slice_end(next));
      if (sampler != nullptr) end = std::min(end, sampler->sample_until(std::min(next, engine.next_event_time())));
      engine.run_until(end);
      if (hosting != nullptr) window->end = hosting->window_end();
      pacer.finished_slice(next, std::min(end, window->end), engine.tally());
    }
    if (hosting == nullptr) run_before = window->end;
  }
}

template <typename Packet>
using MakeEngine = std::unique_ptr<kernel::Engine<Packet>> (*)(const model::Network&, kernel::Boundary<Packet>*);

/// The whole of an engine's main(). `register_protocols(federate, beside_outsiders)` binds the engine's native packet,
/// and `on_arrival(Crossing<Packet>&)` completes one that was imported.
template <typename Air = NoAirLinks, typename Packet, typename Register, typename OnArrival>
int run_engine(const std::string& name, int argc, char** argv, MakeEngine<Packet> make_engine,
               Register register_protocols, OnArrival on_arrival) {
  const std::optional<EngineArguments> arguments = EngineArguments::parse(name, argc, argv);
  if (!arguments) return 2;
  return run<Crossing<Packet>>(name, [&](Federate<Crossing<Packet>>& federate) {
    federate.keep_protocols(arguments->protocols);
    register_protocols(federate, arguments->beside_outsiders);
    register_handover(federate, !arguments->protocols.empty());
    Air air(federate);

    // Built before the barrier, so that no federate's set-up is timed as another's run.
    FederateBoundary<Packet> boundary(federate);
    model::Network part = arguments->read_part();
    const auto engine = make_engine(part, &boundary);
    air.serve(*engine);
    std::optional<Sampler> sampler;
    if (!part.traces.empty()) sampler.emplace(federate.handle(), part.traces, engine->make_probes(part.traces));
    const model::Messaging messaging = std::exchange(part, {}).messaging;
    std::optional<Hosting> hosting;
    if (has_applications(federate.links())) {
      hosting.emplace(messaging, federate.handle(), federate.links(), handover_sender(federate));
      hosting->serve(*engine, arguments->beside_outsiders);
      engine->host(messaging, *hosting);
    }
    // The calendar orders an engine's packets. Hand-overs and frames are taken at once, and an outside simulator may
    // send a link's packets out of order.
    if (!hosting && !air.is_shared() && !arguments->beside_outsiders) federate.accept_unsorted_arrivals();
    federate.complete_registration();

    run_windows(federate, *engine, hosting ? &*hosting : nullptr, sampler ? &*sampler : nullptr, on_arrival, air);
    if (sampler) sampler->sample_until(never);
    engine->finish();
    add_to_report(federate.report(), engine->tally());
    federate.report().count(DSB_IN_FLIGHT, engine->packets_in_flight());
    for (const kernel::FlowOutcome& flow : engine->flow_outcomes()) add_to_report(federate.report(), flow);
    for (const kernel::ChannelOutcome& use : engine->channel_outcomes()) add_to_report(federate.report(), use);
  });
}

}  // namespace dsb::adapters
