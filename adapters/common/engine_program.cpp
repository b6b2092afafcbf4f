#include "adapters/engine_program.hpp"

#include <cstdlib>
#include <limits>
#include <numeric>
#include <sstream>

#include "schemas/part.hpp"

namespace dsb::adapters {
namespace {

constexpr std::uint64_t events_between_reports = 100'000;
constexpr std::uint64_t few_events_in_a_slice = 2'000'000;
constexpr std::uint64_t many_events_in_a_slice = 50'000'000;
/// Slices shorter than the links between an engine's regions would cost it its locality.
constexpr Time shortest_reduced_slice = std::chrono::milliseconds(250);

std::uint32_t saturated(std::uint64_t count) {
  return static_cast<std::uint32_t>(std::min<std::uint64_t>(count, std::numeric_limits<std::uint32_t>::max()));
}

}  // namespace

EngineArguments::EngineArguments(int argc, char** argv) {
  for (int index = 1; index < argc; ++index) {
    const std::string argument = argv[index];
    if (argument == "--protocols" && index + 1 < argc) {
      std::istringstream list(argv[++index]);
      for (std::string name; std::getline(list, name, ',');) protocols.push_back(name);
    } else if (part_file.empty()) {
      part_file = argument;
    } else {
      throw Error(DSB_REFUSED, "unexpected argument '" + argument + "'; expected PART_FILE [--protocols NAME,...]");
    }
  }
}

std::optional<model::Network> EngineArguments::read_part() const {
  if (std::getenv("DSB_WRITE_MANIFEST") != nullptr) return std::nullopt;
  return model::read_part(part_file);
}

void report_totals(Report report, const sim::Tally& tally, std::uint64_t in_flight) {
  report.count(DSB_EVENTS, tally.events);
  report.count(DSB_HOPS, tally.hops);
  report.count(DSB_CREATED, tally.created);
  report.count(DSB_DELIVERED, tally.delivered);
  report.count(DSB_DROPPED, tally.dropped);
  report.count(DSB_IN_FLIGHT, in_flight);
  report.count(DSB_FINGERPRINT, tally.fingerprint);
  report.activity(tally.last_activity);
  const std::vector<std::uint64_t>& bins = tally.throughput.bins();
  for (std::size_t bin = 0; bin < bins.size(); ++bin) {
    if (bins[bin] != 0) report.throughput(tally.throughput.bin_width() * static_cast<std::int64_t>(bin), bins[bin]);
  }
}

void report_flows(Report report, const std::vector<sim::FlowOutcome>& flows) {
  for (const sim::FlowOutcome& flow : flows) {
    if (flow.bytes_delivered + flow.retransmissions + flow.radio_retries == 0) continue;
    report.flow(static_cast<std::uint32_t>(flow.flow), flow.bytes_delivered, flow.completed_at,
                saturated(flow.retransmissions), saturated(flow.radio_retries));
  }
}

void report_channels(Report report, const std::vector<sim::ChannelOutcome>& channels) {
  for (const sim::ChannelOutcome& use : channels) report.channel(use.channel, use.packets, use.bytes, use.drops);
}

void Pacer::finished_slice(Time begin, Time end, const sim::Tally& tally) {
  const std::uint64_t events = tally.events - std::exchange(events_before_slice_, tally.events);
  if (events < few_events_in_a_slice && end == slice_end(begin)) slice_ = model::after(slice_, slice_);
  if (events > many_events_in_a_slice && slice_ / 2 >= shortest_reduced_slice) slice_ /= 2;
  if (tally.events - events_reported_ < events_between_reports) return;
  events_reported_ = tally.events;
  const std::vector<std::uint64_t>& bins = tally.throughput.bins();
  report_.progress(std::min(end, std::max(begin, tally.last_activity)),
                   std::accumulate(bins.begin(), bins.end(), std::uint64_t{0}));
}

}  // namespace dsb::adapters
