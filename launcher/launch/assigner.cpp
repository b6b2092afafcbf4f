#include "launch/assigner.hpp"

#include <span>
#include <stdexcept>
#include <unordered_map>

#include "launch/message_links.hpp"
#include "routing/rerouter.hpp"
#include "schemas/input_error.hpp"
#include "schemas/messages.hpp"

namespace dsb::launcher {
namespace {

dsb_pattern public_pattern(model::Pattern pattern) {
  switch (pattern) {
    case model::Pattern::bulk:
      return DSB_BULK;
    case model::Pattern::constant_rate:
      return DSB_CONSTANT_RATE;
    case model::Pattern::on_off:
      return DSB_ON_OFF;
    case model::Pattern::request_response:
      return DSB_REQUEST_RESPONSE;
  }
  throw std::logic_error("a flow has a pattern that the API cannot name");
}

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
    assignment_.has_traces = !network_.traces.empty();
    add_followed_flows();
    if (outside_) add_nodes();
    add_links();
    if (!outside_) return;
    for (backplane::AssignedNode& node : assignment_.nodes) node.routes = routes_of(network_, node.id);
    if (network_.route_map && !assignment_.nodes.empty()) add_later_routes();
    add_flows();
    add_subnets();
  }

 private:
  using Places = std::unordered_map<std::uint32_t, std::uint32_t>;

  static std::uint32_t place_in(const Places& places, std::uint32_t key) {
    const auto found = places.find(key);
    return found == places.end() ? backplane::none : found->second;
  }

  void add_followed_flows() {
    for (std::uint32_t index = 0; index < network_.traces.size(); ++index) {
      const model::Trace& trace = network_.traces[index];
      if (trace.kind != model::Trace::Kind::packet) continue;
      const model::Flow& flow = network_.flows[trace.flow()];
      const auto protocol = static_cast<std::uint32_t>(network_.behaviours[flow.behaviour].protocol);
      backplane::FollowedFlow& followed = assignment_.followed.emplace_back(backplane::FollowedFlow{
          index, flow.source, flow.destination, flow.source_port, flow.destination_port, protocol, trace.start});
      if (!trace.is_reverse()) continue;
      std::swap(followed.source, followed.destination);
      std::swap(followed.source_port, followed.destination_port);
    }
  }

  void add_nodes() {
    for (model::NodeIndex node = 0; node < owners_.size(); ++node) {
      if (owners_[node] != rank_) continue;
      node_places_.emplace(node, assignment_.nodes.size());
      const auto alias = scenario_.aliases.find(node);
      assignment_.nodes.push_back({scenario_.node_names[node],
                                   node,
                                   network_.nodes[node].address,
                                   {},
                                   alias == scenario_.aliases.end() ? "" : alias->second});
    }
  }

  void add_subnets() {
    assignment_.first_address = scenario_.first_address;
    assignment_.address_count = network_.nodes.size();
    for (const model::Subnet& subnet : scenario_.subnets) {
      assignment_.subnets.push_back({subnet.address, subnet.prefix_length, place_in(node_places_, subnet.node),
                                     scenario_.node_names[subnet.node], owners_[subnet.node]});
    }
  }

  void add_links() {
    for (std::size_t index = 0; index < network_.links.size(); ++index) {
      const std::array<model::NodeIndex, 2> ends = network_.links.field<&model::Link::ends>(index);
      for (const unsigned end : {0U, 1U}) {
        const model::NodeIndex node = ends[end];
        const model::NodeIndex peer = ends[1 - end];
        if (owners_[node] != rank_ || (owners_[peer] == rank_ && !outside_)) continue;
        const model::Link link = network_.links[index];
        const model::Direction way = network_.direction(link, end);
        link_places_.emplace(model::channel_of(link.id, end), assignment_.links.size());
        assignment_.links.push_back({.channel = model::channel_of(link.id, end),
                                     .node = place_in(node_places_, node),
                                     .peer_node = place_in(node_places_, peer),
                                     .peer_rank = owners_[peer],
                                     .name = scenario_.node_names[node],
                                     .peer_name = scenario_.node_names[peer],
                                     .peer_address = network_.nodes[peer].address,
                                     .queue = network_.queues[way.queue].limit,
                                     .rate_bps = way.rate_bps,
                                     .delay = outside_ ? way.delay : network_.lookahead(link, end),
                                     .loss = way.loss});
        if (outside_) add_model(network_.queues[way.queue], assignment_.links.back());
      }
    }
  }

  /// An engine has all this in its part.
  void add_model(const model::QueueOptions& queue, backplane::AssignedLink& link) const {
    link.discipline = queue.discipline.name;
    for (const auto& [key, number, time] : queue.discipline.options) link.options.push_back({key, number, time});
    link.ecn_threshold = queue.ecn_threshold;
    link.ecn = queue.ecn.value_or(false);
    link.changes = network_.changes_of(link.channel);
  }

  /// `tables` has the routes of all the scenario's nodes.
  [[nodiscard]] std::vector<backplane::AssignedRoute> routes_of(const model::Network& tables,
                                                                model::NodeIndex node) const {
    const auto place_of = [&](std::uint32_t index) {
      const model::Link& link = network_.links[index];
      return place_in(link_places_, model::channel_of(link.id, link.end_at(node)));
    };
    std::vector<backplane::AssignedRoute> routes;
    for (const model::Route& route :
         std::span(tables.routes).subspan(tables.nodes[node].first_route, tables.nodes[node].route_count)) {
      backplane::AssignedRoute& assigned = routes.emplace_back(backplane::AssignedRoute{route.first});
      if (route.via == model::Route::Via::link) assigned.link = place_of(route.index);
      if (route.via != model::Route::Via::link_set) continue;
      for (const std::uint32_t link : tables.link_sets[route.index].links)
        assigned.equal_links.push_back(place_of(link));
      assigned.link = assigned.equal_links.front();
    }
    return routes;
  }

  void add_later_routes() {
    routing::Rerouter rerouter(network_);
    for (model::Time from = rerouter.next_time(); from < network_.stop; from = rerouter.next_time()) {
      const model::Network tables = rerouter.advance();
      for (backplane::AssignedNode& node : assignment_.nodes) {
        std::vector<backplane::AssignedRoute> routes = routes_of(tables, node.id);
        if (routes == (node.later_routes.empty() ? node.routes : node.later_routes.back().routes)) continue;
        node.later_routes.push_back({from, std::move(routes)});
      }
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
           .pattern = public_pattern(behaviour.pattern),
           .exponential = behaviour.exponential,
           .on = behaviour.on,
           .off = behaviour.off,
           .request = behaviour.request,
           .response = behaviour.response,
           .think = behaviour.think,
           .congestion = behaviour.tcp.congestion.name,
           .initial_window = behaviour.tcp.initial_window,
           .receive_window = behaviour.tcp.receive_window,
           .delayed_ack = behaviour.tcp.delayed_ack,
           .sack = behaviour.tcp.sack,
           .ecn = behaviour.tcp.ecn,
           .min_rto = behaviour.tcp.min_rto,
           .initial_rto = behaviour.tcp.initial_rto});
    }
  }

  const model::Scenario& scenario_;
  const model::Network& network_;
  const std::vector<std::uint32_t>& owners_;
  base::Rank rank_;
  bool outside_;
  backplane::Assignment& assignment_;
  Places node_places_;  ///< By node.
  Places link_places_;  ///< By channel.
};

/// Joins the federate to each other region of its fields.
void add_air_links(const Partition& partition, backplane::Assignment& assignment) {
  const base::Rank rank = assignment.config.rank;
  for (const Border& border : partition.borders) {
    if (border.air_lookahead == model::never || (border.first != rank && border.second != rank)) continue;
    if (border.second >> schemas::messages::rank_bits != 0) {
      throw schemas::InputError("a run with a split field has at most 16,384 federates; lower -n");
    }
    const bool is_first = border.first == rank;
    backplane::AssignedLink& link = assignment.links.emplace_back();
    link.channel =
        model::channel_of(model::LinkId{schemas::messages::air_link(border.first, border.second)}, is_first ? 0 : 1);
    link.peer_rank = is_first ? border.second : border.first;
    link.name = partition.federates[rank].name;
    link.peer_name = partition.federates[link.peer_rank].name;
    link.delay = border.air_lookahead;
  }
}

}  // namespace

backplane::Assignment assign(const model::Scenario& scenario, const Partition& partition, const base::Config& config) {
  backplane::Assignment assignment;
  assignment.config = config;
  Assigner(scenario, partition, assignment).fill();
  add_message_links(scenario, partition, assignment);
  add_air_links(partition, assignment);
  return assignment;
}

}  // namespace dsb::launcher
