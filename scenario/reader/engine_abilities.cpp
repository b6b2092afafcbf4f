// Holds a scenario to what its nodes' engines say that they can model.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "schemas/text.hpp"
#include "sections.hpp"

namespace dsb::reader {
namespace {

struct ModelKind {
  const char* title;
  const char* user;  ///< What has a model of this kind, and two ends.
  model::ModelNames model::EngineDescription::* names;
};

constexpr ModelKind queue_discipline{"queue discipline", "link", &model::EngineDescription::queue_disciplines};
constexpr ModelKind congestion_control{"congestion control", "flow", &model::EngineDescription::congestion_controls};

void require(const Draft& draft, const ModelKind& kind, const model::ModelChoice& choice,
             const std::array<model::NodeIndex, 2>& ends, model::NodeIndex node) {
  const model::EngineDescription& engine = model::description_of(draft.scenario.placements[node].engine);
  const model::ModelNames& names = engine.*kind.names;
  if (names.has(choice.name)) return;
  throw schemas::InputError(fmt::format(
      "{}: the {} between {} and {} has the {} {}, which the {} engine lacks; choose {}, or put {} on another engine",
      draft.scenario.file, kind.user, draft.quoted_name(ends[0]), draft.quoted_name(ends[1]), kind.title,
      schemas::quote(choice.name), engine.name, fmt::join(*names.only, " or "), draft.quoted_name(node)));
}

}  // namespace

void refuse_models_that_engines_lack(const Draft& draft) {
  const model::Network& network = draft.scenario.network;
  for (const model::Link& link : network.links) {
    for (const unsigned end : {0U, 1U}) {
      require(draft, queue_discipline, network.queues[network.direction(link, end).queue].discipline, link.ends,
              link.ends[end]);
    }
  }
  for (const model::Flow& flow : network.flows) {
    const model::Behaviour& behaviour = network.behaviours[flow.behaviour];
    if (behaviour.protocol != model::Protocol::tcp) continue;
    for (const model::NodeIndex node : {flow.from, flow.to}) {
      require(draft, congestion_control, behaviour.tcp.congestion, {flow.from, flow.to}, node);
    }
  }
  const std::string& congestion = network.messaging.tcp.congestion.name;
  for (const model::Host& host : network.messaging.hosts) {
    const model::EngineDescription& engine = model::description_of(draft.scenario.placements[host.node].engine);
    if (engine.congestion_controls.has(congestion)) continue;
    throw schemas::InputError(fmt::format(
        "{0}: messages from {1} would have the congestion control {2}, which the {3} engine lacks; choose {4}, or put "
        "{1} on another engine",
        draft.scenario.file, draft.quoted_name(host.node), schemas::quote(congestion), engine.name,
        fmt::join(*engine.congestion_controls.only, " or ")));
  }
}

}  // namespace dsb::reader
