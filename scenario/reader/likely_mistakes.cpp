// What is valid, but often not what the user meant.

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "schemas/text.hpp"
#include "sections.hpp"

namespace dsb::reader {
namespace {

void note_late_flows(model::Scenario& scenario) {
  const model::Network& network = scenario.network;
  const auto late = std::count_if(network.flows.begin(), network.flows.end(),
                                  [&](const model::Flow& flow) { return flow.start >= network.stop; });
  if (late == 0) return;
  scenario.notes.push_back(fmt::format("the run stops before {} of the {} flows start", late, network.flows.size()));
}

void note_outsiders_without_nodes(model::Scenario& scenario) {
  if (scenario.network.nodes.empty()) return;
  const std::vector<bool> holds_node = federates_with_nodes(scenario);
  for (std::size_t index = 0; index < holds_node.size(); ++index) {
    if (holds_node[index] || scenario.federates[index].is_application) continue;
    scenario.notes.push_back(
        fmt::format(R"(federate {0} holds no node, so no packet reaches it; add "federate": {0} to its nodes)",
                    schemas::quote(scenario.federates[index].name)));
  }
}

void note_missing_traffic(model::Scenario& scenario) {
  const auto is_outside = [](const model::DeclaredFederate& federate) {
    return federate.engine == model::Engine::outside;
  };
  if (!scenario.network.flows.empty() || std::ranges::any_of(scenario.federates, is_outside)) return;
  scenario.notes.emplace_back(R"(there are no flows, so nothing will happen; add "flows" or "traffic")");
}

}  // namespace

void note_likely_mistakes(model::Scenario& scenario) {
  note_late_flows(scenario);
  note_outsiders_without_nodes(scenario);
  note_missing_traffic(scenario);
}

}  // namespace dsb::reader
