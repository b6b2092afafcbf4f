#include "launch/message_links.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "model/connected_nodes.hpp"
#include "schemas/input_error.hpp"
#include "schemas/messages.hpp"

namespace dsb::launcher {
namespace {

namespace messages = schemas::messages;

class MessageLinker {
 public:
  MessageLinker(const model::Scenario& scenario, const Partition& partition, backplane::Assignment& assignment)
      : scenario_(scenario),
        messaging_(scenario.network.messaging),
        partition_(partition),
        rank_(assignment.config.rank),
        assignment_(assignment) {
    if (partition.federates.size() > 1U << messages::rank_bits) {
      throw schemas::InputError("a run with applications has at most 16,384 federates; lower -n");
    }
    for (const model::Host& host : messaging_.hosts) {
      engines_of_[host.application].insert(partition.owners[host.node]);
      hosting_engines_.insert(partition.owners[host.node]);
    }
    for (const auto& [application, engines] : engines_of_) {
      const std::string& name = scenario.federates[application].name;
      ranks_[application] =
          std::ranges::find(partition.federates, name, &PlannedFederate::name) - partition.federates.begin();
    }
  }

  void fill() {
    for (const auto& [application, rank] : ranks_) {
      if (rank == rank_) {
        link_to_engines(application);
      } else if (is_engine(rank_)) {
        link(application, rank_);
      }
    }
    if (hosting_engines_.contains(rank_)) link_to_hosting_engines();
  }

 private:
  [[nodiscard]] bool is_engine(base::Rank rank) const {
    return partition_.federates[rank].engine != model::Engine::outside && partition_.federates[rank].nodes > 0;
  }

  std::uint32_t add_link(std::uint32_t id, base::Rank peer, model::Time delay) {
    backplane::AssignedLink& added = assignment_.links.emplace_back();
    added.channel = model::channel_of(model::LinkId{id}, rank_ < peer ? 0 : 1);
    added.peer_rank = peer;
    added.name = partition_.federates[rank_].name;
    added.peer_name = partition_.federates[peer].name;
    added.delay = delay;
    return static_cast<std::uint32_t>(assignment_.links.size() - 1);
  }

  std::uint32_t link(std::uint32_t application, base::Rank engine) {
    const bool hosts = engines_of_[application].contains(engine) || scenario_.federates[application].changes_links;
    const bool from_engine = engine == rank_;
    const std::uint32_t index =
        add_link(messages::application_link(application, engine), from_engine ? ranks_[application] : engine,
                 hosts ? messaging_.handover : messages::loss_notice_delay(messaging_.handover));
    assignment_.handover_links.push_back({index, hosts || from_engine, hosts || !from_engine});
    return index;
  }

  void link_to_engines(std::uint32_t application) {
    std::map<base::Rank, std::uint32_t> links;
    for (base::Rank engine = 0; engine < partition_.federates.size(); ++engine) {
      if (is_engine(engine)) links[engine] = link(application, engine);
    }
    model::DisjointSets joined = model::connected_nodes(scenario_.network);
    for (const model::Host& host : messaging_.hosts) {
      assignment_.hosts.push_back(
          {scenario_.node_names[host.node], host.node, host.address, ranks_[host.application],
           host.application == application ? links[partition_.owners[host.node]] : backplane::none,
           joined.find(host.node)});
    }
    describe_radios();
    if (scenario_.federates[application].changes_links) describe_links();
  }

  void describe_links() {
    const model::Network& network = scenario_.network;
    backplane::LinkControl& control = assignment_.link_control.emplace();
    control.routes_follow_delay = scenario_.routing.metric == model::Metric::delay;
    control.routes_follow_weight = scenario_.routing.metric == model::Metric::weight;
    std::set<model::NodeIndex> linked_outsiders;
    for (const model::Link& link : network.links) {
      backplane::ChangeableLink& described = control.links.emplace_back(
          backplane::ChangeableLink{{network.nodes[link.ends[0]].address, network.nodes[link.ends[1]].address},
                                    {network.lookahead(link, 0), network.lookahead(link, 1)}});
      for (const model::NodeIndex end : link.ends) {
        if (is_engine(partition_.owners[end])) continue;
        described.lookaheads = {model::never, model::never};
        if (!linked_outsiders.insert(end).second)
          control.outside_router = partition_.federates[partition_.owners[end]].name;
      }
    }
  }

  void describe_radios() {
    std::map<model::NodeIndex, backplane::AssignedHost*> hosts;
    for (backplane::AssignedHost& host : assignment_.hosts) hosts[host.id] = &host;
    std::set<model::NodeIndex> seen;
    for (const model::Cell& cell : scenario_.network.cells) {
      for (const model::Radio& radio : cell.radios) {
        const auto found = hosts.find(radio.node);
        if (found == hosts.end()) continue;
        backplane::AssignedHost& host = *found->second;
        const bool is_first = seen.insert(radio.node).second;
        host.can_move = (is_first || host.can_move) && (cell.field || radio.has_position());
        host.can_switch = (is_first || host.can_switch) && cell.field;
        host.can_broadcast = host.can_broadcast || cell.is_ad_hoc();
      }
    }
  }

  /// A packet from one federate to another takes a link of each.
  void link_to_hosting_engines() {
    std::vector<model::Time> shortest(partition_.federates.size(), model::never);
    for (const Border& border : partition_.borders) {
      for (const base::Rank side : {border.first, border.second}) {
        shortest[side] = std::min(shortest[side], border.lookahead);
      }
    }
    for (const base::Rank peer : hosting_engines_) {
      const model::Time delay = std::max(shortest[rank_], shortest[peer]);
      if (peer != rank_ && delay != model::never) add_link(messages::announcement_link(rank_, peer), peer, delay);
    }
  }

  const model::Scenario& scenario_;
  const model::Messaging& messaging_;
  const Partition& partition_;
  base::Rank rank_;
  backplane::Assignment& assignment_;
  std::map<std::uint32_t, std::set<base::Rank>> engines_of_;  ///< By application, as is the next.
  std::map<std::uint32_t, base::Rank> ranks_;
  std::set<base::Rank> hosting_engines_;
};

}  // namespace

void add_message_links(const model::Scenario& scenario, const Partition& partition, backplane::Assignment& assignment) {
  if (!scenario.network.messaging.hosts.empty()) MessageLinker(scenario, partition, assignment).fill();
}

}  // namespace dsb::launcher
