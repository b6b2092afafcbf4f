#include "results/slowdown.hpp"

#include <numeric>

namespace dsb::launcher {

std::optional<double> slowdown_of(const model::Flow& flow, const Results& results) {
  const auto index = static_cast<std::size_t>(flow.id);
  const model::Time end = results.flows[index].completed_at;
  if (end == model::never || results.lone_completions_s[index] == 0) return std::nullopt;
  return model::in_seconds(end - flow.start) / results.lone_completions_s[index];
}

void add_slowdowns(const model::Network& network, std::vector<float> lone_completions, Results& results) {
  results.lone_completions_s = std::move(lone_completions);
  std::vector<double> slowdowns;
  for (const model::Flow& flow : network.flows) {
    if (const std::optional<double> slowdown = slowdown_of(flow, results)) slowdowns.push_back(*slowdown);
  }
  if (slowdowns.empty()) return;
  SlowdownSummary& summary = results.flow_summary.slowdown;
  summary.flows = slowdowns.size();
  summary.mean = std::accumulate(slowdowns.begin(), slowdowns.end(), 0.0) / static_cast<double>(slowdowns.size());
  summary.max = std::ranges::max(slowdowns);
  summary.percentiles = percentiles_of(std::move(slowdowns));
}

}  // namespace dsb::launcher
