#include "launch/handover.hpp"

#include <fmt/core.h>
#include <sys/mman.h>

#include <unordered_map>

#include "schemas/fingerprint.hpp"
#include "schemas/part.hpp"

namespace dsb::cli {
namespace {

/// Fills in one federate's assignment. An outside simulator is told all that it holds. An engine reads that from its
/// part, and is told only of the links that leave it.
class Assigner {
 public:
  Assigner(const model::Scenario& scenario, const Partition& partition, backplane::Assignment& assignment)
      : scenario_(scenario),
        network_(scenario.network),
        owners_(partition.owners),
        rank_(assignment.config.rank),
        outside_(partition.federates[rank_].engine == model::Engine::outside),
        assignment_(assignment) {}

  void fill() {
    assignment_.seed = network_.seed;
    if (outside_) add_nodes();
    add_links();
    if (!outside_) return;
    for (backplane::AssignedNode& node : assignment_.nodes) add_routes(node);
    add_flows();
  }

 private:
  using Places = std::unordered_map<std::uint32_t, std::uint32_t>;

  static std::uint32_t place_in(const Places& places, std::uint32_t key) {
    const auto found = places.find(key);
    return found == places.end() ? backplane::none : found->second;
  }

  void add_nodes() {
    for (model::NodeIndex node = 0; node < owners_.size(); ++node) {
      if (owners_[node] != rank_) continue;
      node_places_.emplace(node, assignment_.nodes.size());
      assignment_.nodes.push_back({scenario_.node_names[node], node, network_.nodes[node].address, {}});
    }
  }

  void add_links() {
    for (const model::Link& link : network_.links) {
      for (const unsigned end : {0U, 1U}) {
        const model::NodeIndex node = link.ends[end];
        const model::NodeIndex peer = link.ends[1 - end];
        if (owners_[node] != rank_ || (owners_[peer] == rank_ && !outside_)) continue;
        link_places_.emplace(model::channel_of(link.id, end), assignment_.links.size());
        assignment_.links.push_back({.channel = model::channel_of(link.id, end),
                                     .node = place_in(node_places_, node),
                                     .peer_node = place_in(node_places_, peer),
                                     .peer_rank = owners_[peer],
                                     .name = scenario_.node_names[node],
                                     .peer_name = scenario_.node_names[peer],
                                     .peer_address = network_.nodes[peer].address,
                                     .queue = network_.queues[link.queue].limit,
                                     .rate_bps = link.rate_bps,
                                     .delay = link.delay,
                                     .loss = link.loss});
      }
    }
  }

  void add_routes(backplane::AssignedNode& assigned) const {
    const model::Node& node = network_.nodes[assigned.id];
    for (std::uint32_t index = node.first_route; index < node.first_route + node.route_count; ++index) {
      const model::Route& route = network_.routes[index];
      std::uint32_t place = backplane::none;
      if (route.via == model::Route::Via::link) {
        const model::Link& link = network_.links[route.index];
        place = place_in(link_places_, model::channel_of(link.id, link.ends[0] == assigned.id ? 0 : 1));
      }
      assigned.routes.push_back({route.first, place});
    }
  }

  void add_flows() {
    for (const model::Flow& flow : network_.flows) {
      if (owners_[flow.from] != rank_ && owners_[flow.to] != rank_) continue;
      const model::Behaviour& behaviour = network_.behaviours[flow.behaviour];
      assignment_.flows.push_back(
          {.id = static_cast<std::uint32_t>(flow.id),
           .from = place_in(node_places_, flow.from),
           .to = place_in(node_places_, flow.to),
           .source = flow.source,
           .destination = flow.destination,
           .source_port = flow.source_port,
           .destination_port = flow.destination_port,
           .protocol = static_cast<std::uint32_t>(behaviour.protocol),
           .packet = behaviour.protocol == model::Protocol::tcp ? behaviour.tcp.segment : behaviour.packet,
           .bytes = flow.bytes,
           .rate_bps = behaviour.rate_bps,
           .start = flow.start,
           .pattern = static_cast<dsb_pattern>(behaviour.pattern),
           .exponential = behaviour.exponential,
           .on = behaviour.on,
           .off = behaviour.off,
           .request = behaviour.request,
           .response = behaviour.response,
           .think = behaviour.think});
    }
  }

  const model::Scenario& scenario_;
  const model::Network& network_;
  const std::vector<std::uint32_t>& owners_;
  rtikit::Rank rank_;
  bool outside_;
  backplane::Assignment& assignment_;
  Places node_places_;  ///< By node.
  Places link_places_;  ///< By channel.
};

}  // namespace

Descriptor memory_file(const char* name) {
  return Descriptor(checked(::memfd_create(name, MFD_CLOEXEC), "cannot make a file in memory"));
}

Handover hand_over(const model::Scenario& scenario, const Partition& partition, const rtikit::Config& config,
                   Command command, int status) {
  backplane::Assignment assignment;
  assignment.config = config;
  assignment.status_fd = status;
  Assigner(scenario, partition, assignment).fill();

  Handover handover{std::move(command), memory_file("dsb-assignment"), {}};
  if (!write_all(handover.assignment.number(), backplane::encode_assignment(assignment))) {
    throw std::system_error(errno, std::generic_category(), "cannot write an assignment");
  }
  handover.command.environment[backplane::assignment_variable] = shared_path_of(handover.assignment);
  handover.command.inherited = status;
  if (partition.federates[config.rank].engine == model::Engine::outside) return handover;

  handover.part = memory_file("dsb-part");
  if (partition.federates.size() == 1) {
    model::write_part(scenario.network, handover.part.number());
  } else {
    model::write_part(model::extract_part(scenario.network, partition.owners, config.rank), handover.part.number());
  }
  std::vector<std::string>& arguments = handover.command.arguments;
  arguments.insert(arguments.begin() + 1, shared_path_of(handover.part));
  return handover;
}

std::string run_digest(const model::Scenario& scenario, const Partition& partition) {
  std::uint64_t split = 0;
  const auto add = [&split](std::uint64_t value) { split = model::fingerprint::detail::mix(split, value); };
  for (const std::uint32_t owner : partition.owners) add(owner);
  for (const PlannedFederate& federate : partition.federates) {
    add(static_cast<std::uint64_t>(federate.engine));
    for (const std::vector<std::string>* words : {&federate.command, &federate.protocols}) {
      for (const std::string& word : *words) {
        add(word.size());
        for (const char character : word) add(static_cast<unsigned char>(character));
      }
    }
  }
  return fmt::format("{:016x}-{:016x}", model::digest(scenario.network), split);
}

}  // namespace dsb::cli
