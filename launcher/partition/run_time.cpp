#include "partition/run_time.hpp"

#include <algorithm>
#include <limits>

#include "base/federation.hpp"
#include "partition/costs.hpp"

namespace dsb::launcher {

double estimated_run_s(const std::vector<PlannedFederate>& federates, const std::vector<Border>& borders,
                       double duration_s, double processors, bool in_pairs) {
  namespace seconds = costs::seconds;
  const auto count = static_cast<double>(federates.size());
  const bool crowded = count > std::max(processors, 1.0);
  std::vector<double> crossings(federates.size());
  std::vector<model::Time> lookaheads(federates.size(), model::never);
  for (const Border& border : borders) {
    // A field's regions wait for each other far too often to take turns.
    if (border.field && crowded) return std::numeric_limits<double>::infinity();
    for (const std::uint32_t rank : {border.first, border.second}) {
      crossings[rank] += border.packets;
      // A field is split only where its regions step much further than their lookahead.
      if (!border.field) lookaheads[rank] = std::min(lookaheads[rank], border.lookahead);
    }
  }

  double total_s = 0;
  double slowest_s = 0;
  double most_windows = 0;
  for (std::size_t rank = 0; rank < federates.size(); ++rank) {
    const double load = federates[rank].load;
    const double windows = lookaheads[rank] == model::never ? 0 : costs::windows(load, duration_s, lookaheads[rank]);
    const double busy_s = load * seconds::hop + crossings[rank] * seconds::crossing + windows * seconds::window;
    total_s += busy_s;
    slowest_s = std::max(slowest_s, busy_s + costs::jitter(load, windows) * seconds::hop);
    most_windows = std::max(most_windows, windows);
  }
  const double start_s = (count > 1 ? seconds::rendezvous : 0) + count * seconds::process;
  if (!crowded) return start_s + std::max(slowest_s, total_s / processors);
  const double efficiency = in_pairs ? seconds::paired_efficiency : seconds::crowded_efficiency;
  return start_s + std::max(slowest_s, total_s / processors / efficiency) + most_windows * seconds::crowded_window;
}

unsigned null_frequency_for(const std::vector<Border>& borders) {
  // Such a lookahead is one bucket of the engines' calendars, and half a bucket costs more than the slack gains.
  const auto is_short = [](const Border& border) { return border.lookahead < std::chrono::microseconds(10); };
  const auto has_field = [](const Border& border) { return border.air_lookahead != model::never; };
  const bool lazy = std::ranges::any_of(borders, is_short) && std::ranges::none_of(borders, has_field);
  return lazy ? 1 : base::Config().nulls_per_lookahead;
}

}  // namespace dsb::launcher
