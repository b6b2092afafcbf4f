#include "subnet_routes.hpp"

#include <span>
#include <utility>
#include <vector>

#include "routing/routing.hpp"

namespace dsb::routing {
namespace {

/// Makes the addresses from `first` on go as `like` does. A table stays as short as it can be.
void continue_table(std::vector<model::Route>& table, model::Address first, const model::Route& like) {
  if (!table.empty() && table.back().first == first) table.pop_back();
  const bool same_way = !table.empty() && table.back().via == like.via && table.back().index == like.index &&
                        table.back().next_hop == like.next_hop;
  if (!same_way) table.push_back({first, like.via, like.index, like.next_hop});
}

}  // namespace

void add_subnet_routes(const std::vector<model::Subnet>& subnets, model::Network& network) {
  if (subnets.empty()) return;
  std::vector<model::Route> all;
  std::vector<model::Route> table;
  for (model::NodeIndex index = 0; index < network.nodes.size(); ++index) {
    model::Node& node = network.nodes[index];
    const auto routes = std::span(network.routes).subspan(node.first_route, node.route_count);
    auto next = routes.begin();
    table.clear();
    for (const model::Subnet& subnet : subnets) {
      for (; next != routes.end() && next->first <= subnet.address; ++next) continue_table(table, next->first, *next);
      continue_table(
          table, subnet.address,
          subnet.node == index ? model::Route{} : find_route(network, index, network.nodes[subnet.node].address));
      continue_table(table, subnet.end(), next[-1]);
    }
    for (; next != routes.end(); ++next) continue_table(table, next->first, *next);
    node.first_route = static_cast<std::uint32_t>(all.size());
    node.route_count = static_cast<std::uint32_t>(table.size());
    all.insert(all.end(), table.begin(), table.end());
  }
  network.routes = std::move(all);
}

}  // namespace dsb::routing
