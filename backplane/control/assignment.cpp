#include "backplane/assignment.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "schemas/input_error.hpp"
#include "schemas/text_file.hpp"

template <class Count, class Period>
struct nlohmann::adl_serializer<std::chrono::duration<Count, Period>> {
  using Duration = std::chrono::duration<Count, Period>;
  static void to_json(json& value, Duration duration) { value = duration.count(); }
  static void from_json(const json& value, Duration& duration) { duration = Duration(value.get<Count>()); }
};

template <class Value>
struct nlohmann::adl_serializer<std::optional<Value>> {
  static void to_json(json& value, const std::optional<Value>& given) { value = given ? json(*given) : json(); }
  static void from_json(const json& value, std::optional<Value>& given) {
    given = value.is_null() ? std::nullopt : std::optional(value.get<Value>());
  }
};

namespace dsb::base {

// Keys that are missing keep their defaults, so that a format version can gain keys.
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Config, rank, names, transport, sync, stop, digest, token, master,
                                                listen, encrypt, join_timeout, network_timeout, launcher_pid,
                                                nulls_per_lookahead, recording, fast_path, nlbts, jitter)

}  // namespace dsb::base

namespace dsb::schemas {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(DisciplineOption, key, number, time)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(LinkChange, channel, at, up, rate_bps, delay, loss, weight)

}  // namespace dsb::schemas

namespace dsb::backplane {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(AssignedRoute, first, link, equal_links)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(LaterRoutes, from, routes)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(AssignedHost, name, id, address, application, link, component, can_move,
                                                can_switch, can_broadcast)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ChangeableLink, addresses, lookaheads)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(LinkControl, links, routes_follow_delay, routes_follow_weight, outside_router)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(FollowedFlow, trace, source, destination, source_port, destination_port, protocol,
                                   start)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(HandoverLink, link, sends, receives)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(AssignedNode, name, id, address, routes, alias, later_routes)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(AssignedSubnet, address, prefix_length, node, node_name, rank)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(AssignedLink, channel, node, peer_node, peer_rank, name, peer_name,
                                                peer_address, queue, rate_bps, delay, loss, discipline, options,
                                                ecn_threshold, ecn, changes)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(AssignedFlow, id, from, to, source, destination, source_port,
                                                destination_port, protocol, packet, bytes, rate_bps, start, pattern,
                                                exponential, on, off, request, response, think, congestion,
                                                initial_window, receive_window, delayed_ack, sack, ecn, min_rto,
                                                initial_rto)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Assignment, config, status_fd, status_path, directory_path, seed, nodes,
                                                links, flows, subnets, first_address, address_count, handover_links,
                                                hosts, link_control, has_traces, followed)

namespace {

constexpr int assignment_version = 1;

bool indices_are_in_range(const Assignment& assignment) {
  const auto all = [](const auto& list, auto holds) { return std::all_of(list.begin(), list.end(), holds); };
  const auto is_rank = [&](base::Rank rank) { return rank < assignment.config.names.size(); };
  const auto is_node = [&](std::uint32_t node) { return node == none || node < assignment.nodes.size(); };
  const auto is_link = [&](std::uint32_t link) { return link == none || link < assignment.links.size(); };
  const auto is_route = [&](const AssignedRoute& route) {
    return is_link(route.link) && all(route.equal_links, is_link);
  };
  const auto has_routes = [&](const auto& table) { return all(table.routes, is_route); };
  const auto is_host = [&](const AssignedHost& host) { return is_rank(host.application) && is_link(host.link); };
  return is_rank(assignment.config.rank) && all(assignment.hosts, is_host) &&
         all(assignment.nodes,
             [&](const AssignedNode& node) { return has_routes(node) && all(node.later_routes, has_routes); }) &&
         all(assignment.flows, [&](const AssignedFlow& flow) { return is_node(flow.from) && is_node(flow.to); }) &&
         all(assignment.subnets,
             [&](const AssignedSubnet& subnet) { return is_node(subnet.node) && is_rank(subnet.rank); }) &&
         all(assignment.links, [&](const AssignedLink& link) {
           return is_node(link.node) && is_node(link.peer_node) && is_rank(link.peer_rank);
         });
}

}  // namespace

std::string encode_assignment(const Assignment& assignment) {
  nlohmann::json document = assignment;
  document["version"] = assignment_version;
  return document.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

Assignment read_assignment(const std::string& path) {
  const auto refusal = [&](std::string_view cause) {
    return schemas::InputError(fmt::format("{}, which {} names, {}", path, assignment_variable, cause));
  };
  // The launcher holds the file in its memory.
  if (access(path.c_str(), F_OK) != 0) throw refusal("is gone: the launcher has ended, or runs on another host");
  try {
    const nlohmann::json document = nlohmann::json::parse(schemas::read_bytes(path));
    if (document.at("version") != assignment_version) {
      throw refusal(fmt::format("has version {}, and this library reads {}; use the library that came with dsb",
                                document.at("version").dump(), assignment_version));
    }
    if (!document.contains("config")) throw refusal("is not an assignment; only dsb run writes these");
    Assignment assignment = document;
    if (!indices_are_in_range(assignment)) throw refusal("refers to a federate, node or link that it does not list");
    return assignment;
  } catch (const nlohmann::json::exception& error) {
    throw refusal(fmt::format("is not an assignment: {}", error.what()));
  }
}

}  // namespace dsb::backplane
