#include "partition/pools.hpp"

#include <fmt/core.h>

#include <map>
#include <string>

#include "schemas/problems.hpp"
#include "schemas/text.hpp"

namespace dsb::launcher {
namespace {

/// The sets of nodes that must share a process.
model::DisjointSets inseparable_nodes(const model::Scenario& scenario, const Pools& pools) {
  const auto describe = [&](model::NodeIndex node) {
    const Pool& pool = pools.all[pools.pool_of_node[node]];
    return fmt::format("{} is {} {}", schemas::quote(scenario.node_names[node]),
                       pool.declared ? "pinned to federate" : "on engine", schemas::quote(pool.federate.name));
  };
  const auto apart = [&](model::NodeIndex one, model::NodeIndex other) {
    return pools.pool_of_node[one] != pools.pool_of_node[other];
  };
  model::DisjointSets sets(scenario.network.nodes.size());
  schemas::Problems problems;
  for (const model::Link& link : scenario.network.links) {
    if (scenario.network.lookahead(link) != model::Time::zero()) continue;
    const auto [one, other] = link.ends;
    sets.join(one, other);
    if (!apart(one, other)) continue;
    problems.add(scenario.file,
                 fmt::format("the link between {} and {} has zero delay, so it leaves no lookahead and cannot be cut, "
                             "but {} and {}; give the link a delay, or keep both nodes together",
                             schemas::quote(scenario.node_names[one]), schemas::quote(scenario.node_names[other]),
                             describe(one), describe(other)));
  }
  for (const FieldLoad& field : pools.fields) {
    if (field.most_regions > 1) continue;
    for (const FieldLoad::Radio& radio : field.radios) sets.join(field.radios.front().node, radio.node);
  }
  for (const model::Cell& cell : scenario.network.cells) {
    if (cell.field) continue;
    const model::NodeIndex access_point = cell.radios.front().node;
    for (const model::Radio& radio : cell.radios) {
      sets.join(access_point, radio.node);
      if (!apart(access_point, radio.node)) continue;
      problems.add(scenario.file, fmt::format("cell {} cannot be cut, but {} and {}; keep its nodes together",
                                              schemas::quote(cell.name), describe(access_point), describe(radio.node)));
    }
  }
  problems.raise();
  return sets;
}

/// Makes a vertex of each set, in its pool's graph.
void number_vertices(model::DisjointSets inseparable, Pools& pools) {
  for (model::NodeIndex node = 0; node < pools.pool_of_node.size(); ++node) {
    const model::NodeIndex first = inseparable.find(node);
    pools.vertex_of_node.push_back(first == node ? pools.all[pools.pool_of_node[node]].most_federates++
                                                 : pools.vertex_of_node[first]);
  }
  for (Pool& pool : pools.all) pool.graph.loads.resize(pool.most_federates);
}

}  // namespace

Pools::Pools(const model::Scenario& scenario, const routing::ExpectedTraffic& traffic, FieldSplit split)
    : fields(survey_fields(scenario, traffic, split)) {
  std::map<model::Engine, std::size_t> pool_of_engine;
  for (const model::EngineDescription& description : model::built_in_engines()) {
    pool_of_engine[description.engine] = all.size();
    all.push_back({{std::string(description.name), description.engine, {}, {}}, false, {}});
  }
  for (const model::DeclaredFederate& declared : scenario.federates) {
    all.push_back({{declared.name, declared.engine, declared.command, declared.protocols, declared.is_ns3_program,
                    declared.is_application, declared.is_caller},
                   true,
                   {}});
  }
  pool_of_node.reserve(scenario.placements.size());
  for (const auto [engine, federate] : scenario.placements) {
    pool_of_node.push_back(federate == model::Placement::unpinned ? pool_of_engine.at(engine)
                                                                  : pool_of_engine.size() + federate);
  }

  number_vertices(inseparable_nodes(scenario, *this), *this);
  for (const FieldLoad& field : fields) {
    if (field.most_regions == 1) continue;
    Pool& pool = all[pool_of_node[field.radios.front().node]];
    pool.splits_fields = true;
    const auto unsplit = static_cast<std::uint32_t>(field.radios.size()) - field.most_regions;
    pool.most_federates -= std::min(unsplit, pool.most_federates - 1);
  }
  for_all_work(scenario, traffic, fields, [this](model::NodeIndex node, double, double load) {
    Pool& pool = all[pool_of_node[node]];
    pool.graph.loads[vertex_of_node[node]] += load;
    pool.load += load;
  });
  for (std::size_t index = 0; index < scenario.network.links.size(); ++index) {
    const model::Link& link = scenario.network.links[index];
    const auto [one, other] = link.ends;
    const std::uint32_t pool = pool_of_node[one];
    const std::array vertices{vertex_of_node[one], vertex_of_node[other]};
    if (pool != pool_of_node[other] || vertices[0] == vertices[1]) continue;
    const auto [forth, back] = traffic.link_hops[index];
    all[pool].graph.edges.push_back({vertices, scenario.network.lookahead(link), forth + back});
  }
}

}  // namespace dsb::launcher
