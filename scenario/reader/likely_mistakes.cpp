// What is valid, but often not what the user meant.

#include <fmt/core.h>

#include <algorithm>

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

/// An outside simulator or an application, whose traffic the scenario does not show.
bool has_outside_program(const model::Scenario& scenario) {
  return std::ranges::count(scenario.federates, model::Engine::outside, &model::DeclaredFederate::engine) > 0;
}

void note_missing_traffic(model::Scenario& scenario) {
  if (!scenario.network.flows.empty() || has_outside_program(scenario)) return;
  scenario.notes.emplace_back(R"(there are no flows, so nothing will happen; add "flows" or "traffic")");
}

void note_late_changes(model::Scenario& scenario) {
  const model::Network& network = scenario.network;
  if (network.changes.empty() || std::ranges::min(network.changes, {}, &model::LinkChange::at).at < network.stop)
    return;
  scenario.notes.emplace_back("the run stops before any link changes");
}

void note_ecn_without_marks(model::Scenario& scenario) {
  const model::Network& network = scenario.network;
  const bool asks =
      std::ranges::any_of(network.behaviours, [](const model::Behaviour& behaviour) { return behaviour.tcp.ecn; });
  const bool marks = std::ranges::any_of(network.queues, [](const model::QueueOptions& queue) {
    return queue.ecn_threshold != 0 || queue.ecn.value_or(false);
  });
  if (asks == marks || has_outside_program(scenario)) return;
  scenario.notes.emplace_back(
      asks ? R"(flows use ECN, but no queue marks packets; give the queues an "ecn_threshold" or a "discipline")"
           : R"(queues would mark packets, but no flow allows it; add "tcp": {"ecn": true})");
}

}  // namespace

void note_likely_mistakes(model::Scenario& scenario) {
  note_late_flows(scenario);
  note_late_changes(scenario);
  note_ecn_without_marks(scenario);
  note_outsiders_without_nodes(scenario);
  note_missing_traffic(scenario);
}

}  // namespace dsb::reader
