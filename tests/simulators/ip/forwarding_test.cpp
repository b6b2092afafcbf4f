#include "ip/forwarding.hpp"

#include <gtest/gtest.h>

#include "model/random.hpp"
#include "routing/routing.hpp"

namespace dsb::ip {
namespace {

/// A hub with more ports than a table's entry can name, a random mesh wider than a table reaches, and a lone node.
model::Network hub_and_mesh() {
  constexpr std::uint32_t count = 2600;
  model::RandomStream random(1, model::Purpose::topology, 0);
  model::Network network;
  network.nodes.resize(count + 1);
  network.queues.emplace_back();
  const auto link = [&](std::uint64_t a, std::uint64_t b) {
    network.links.push_back({{}, {static_cast<model::NodeIndex>(a), static_cast<model::NodeIndex>(b)}, 0, 1, {}, 0});
  };
  for (std::uint32_t node = 1; node < count; ++node) link(node, node < 300 ? 0 : random.below(node));
  for (std::uint32_t extra = 0; extra < 30; ++extra) link(random.below(count / 2), count / 2 + random.below(count / 2));
  routing::assign_routes(network);
  return network;
}

TEST(Forwarding, AgreesWithASearchOfTheRoutes) {
  const model::Network network = hub_and_mesh();
  Forwarding forwarding(network);
  const std::vector<Exit> exits = forwarding.take_exits();
  for (model::NodeIndex node = 0; node < network.nodes.size(); node += 26) {
    for (model::Address address = model::Scenario().first_address - 2; address < model::Scenario().first_address + 2610;
         ++address) {
      const std::uint32_t exit = forwarding.exit(node, address);
      const model::Route& route = routing::find_route(network, node, address);
      if (address == network.nodes[node].address) {
        ASSERT_EQ(exit, Forwarding::deliver);
      } else if (route.via == model::Route::Via::nowhere) {
        ASSERT_EQ(exit, Forwarding::unreachable);
      } else {
        ASSERT_EQ(exits.at(exit).node, node);
        ASSERT_EQ(exits.at(exit).index, route.index);
      }
    }
  }
}

}  // namespace
}  // namespace dsb::ip
