#include "adapters/pacer.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace dsb::adapters {
namespace {

constexpr std::uint64_t events_between_reports = 100'000;
constexpr std::uint64_t few_events_in_a_slice = 2'000'000;
constexpr std::uint64_t many_events_in_a_slice = 50'000'000;
/// Slices shorter than the links between an engine's regions would cost it its locality.
constexpr Time shortest_reduced_slice = std::chrono::milliseconds(250);

}  // namespace

void Pacer::finished_slice(Time begin, Time end, const kernel::Tally& tally) {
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
