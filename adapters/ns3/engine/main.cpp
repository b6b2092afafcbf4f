// SPDX-License-Identifier: GPL-2.0-only
// dsb-ns3: builds one part of a scenario from ns-3's models, and runs it as a federate.
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv4-static-routing-helper.h>
#include <ns3/rng-seed-manager.h>

#include <array>
#include <cstdlib>
#include <deque>
#include <iostream>
#include <map>
#include <sstream>
#include <string>
#include <vector>

#include "capture.hpp"
#include "interval_routing.hpp"
#include "ip_watch.hpp"
#include "schemas/input_error.hpp"
#include "schemas/part.hpp"
#include "simulation.hpp"
#include "wifi_cell.hpp"

namespace dsb::ns3_adapter {
namespace {

std::uint32_t largest_packet(const model::Flow& flow, const model::Behaviour& behaviour) {
  constexpr std::uint32_t tcp_header = 20;
  constexpr std::uint32_t udp_header = 8;
  const bool tcp = behaviour.protocol == model::Protocol::tcp;
  const std::uint64_t payload = std::min<std::uint64_t>(tcp ? behaviour.tcp.segment : behaviour.packet, flow.bytes);
  return ip_header_bytes + (tcp ? tcp_header : udp_header) + static_cast<std::uint32_t>(payload);
}

class Part {
 public:
  Part(const model::Network& network, Federate<Items>& federate)
      : network_(&network), federate_(&federate), simulation_(federate) {
    ns3::RngSeedManager::SetSeed(1);
    ns3::RngSeedManager::SetRun(network.seed);
    add_nodes();
    add_links();
    for (const model::Cell& cell : network.cells) cells_.emplace_back(cell, network, nodes_, simulation_.ledger());
    for (model::NodeIndex node = 0; node < network.nodes.size(); ++node) add_routes(node);
    for (const model::Flow& flow : network.flows) {
      if (flow.from != model::remote) add_flow_end(flow, FlowEnd::Side::from, flow.from, flow.destination);
      if (flow.to != model::remote) add_flow_end(flow, FlowEnd::Side::to, flow.to, flow.source);
    }
    for (const model::Capture& capture : network.captures) {
      captures_.emplace_back(nodes_.Get(capture.node), capture.path, simulation_.codec());
    }
  }

  void run() {
    simulation_.run();
    Report report = federate_->report();
    for (const WifiCell& cell : cells_) cell.report(report);
    for (Capture& capture : captures_) capture.close();
    ns3::Simulator::Destroy();
  }

 private:
  void add_nodes() {
    nodes_.Create(static_cast<std::uint32_t>(network_->nodes.size()));
    ns3::InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    stack.SetRoutingHelper(ns3::Ipv4StaticRoutingHelper());
    stack.Install(nodes_);
    for (auto node = nodes_.Begin(); node != nodes_.End(); ++node) {
      (*node)->GetObject<ns3::Ipv4L3Protocol>()->SetDefaultTtl(model::initial_ttl);
      watch_ip(*node, simulation_.ledger(), [](const ns3::Ipv4Header& /*header*/) { return true; });
    }
  }

  void add_links() {
    std::map<std::uint32_t, const Link*> boundary;
    for (const Link& link : federate_->links()) boundary[link.channel] = &link;
    for (const model::Link& link : network_->links) {
      std::array<LinkEnd*, 2>& ends = link_ends_.emplace_back();
      for (const unsigned end : {0, 1})
        ends[end] = link.ends[end] == model::remote ? nullptr : &add_link_end(link, end);
      for (const unsigned end : {0, 1}) {
        if (ends[end] == nullptr) continue;
        if (ends[1 - end] != nullptr) {
          ends[end]->lead_to(*ends[1 - end]);
        } else {
          simulation_.lead_out(*ends[end], *boundary.at(model::channel_of(link.id, end)));
        }
      }
    }
  }

  LinkEnd& add_link_end(const model::Link& link, unsigned end) {
    LinkEnd& added = simulation_.add_link_end(nodes_.Get(link.ends[end]),
                                              {model::channel_of(link.id, end), link.rate_bps, link.delay, link.loss,
                                               network_->queues[link.queue], network_->seed});
    add_interface(added.device(), network_->nodes[link.ends[end]].address);
    return added;
  }

  void add_routes(model::NodeIndex node) {
    const auto device_of = [&](const model::Route& route) {
      if (route.via == model::Route::Via::cell) return cells_[route.index].device_of(node);
      return link_ends_[route.index][network_->links[route.index].ends[0] == node ? 0 : 1]->device();
    };
    nodes_.Get(node)->GetObject<ns3::Ipv4>()->SetRoutingProtocol(
        ns3::CreateObject<IntervalRouting>(*network_, node, device_of));
  }

  void add_flow_end(const model::Flow& flow, FlowEnd::Side side, model::NodeIndex node, model::Address peer) {
    const model::Behaviour& behaviour = network_->behaviours[flow.behaviour];
    const model::Route& route = model::find_route(*network_, node, peer);
    if (route.via == model::Route::Via::cell) cells_[route.index].require_fit(largest_packet(flow, behaviour));
    simulation_.add_flow_end(nodes_.Get(node), side, flow, behaviour, TcpSettings::scenario);
  }

  const model::Network* network_;
  Federate<Items>* federate_;
  Simulation simulation_;
  ns3::NodeContainer nodes_;
  std::vector<std::array<LinkEnd*, 2>> link_ends_;  // By link; null where remote.
  std::deque<WifiCell> cells_;
  std::deque<Capture> captures_;
};

std::vector<std::string> split_at_commas(const std::string& list) {
  std::vector<std::string> names;
  std::istringstream stream(list);
  for (std::string name; std::getline(stream, name, ',');) names.push_back(name);
  return names;
}

model::Network read_network(const std::string& path) {
  // `dsb check` wants only the registrations, and gives no part.
  if (std::getenv("DSB_WRITE_MANIFEST") != nullptr) return {};
  try {
    return model::read_part(path);
  } catch (const model::InputError& error) {
    throw Error(DSB_REFUSED, error.what());
  }
}

}  // namespace
}  // namespace dsb::ns3_adapter

int main(int argc, char** argv) {
  using namespace dsb::ns3_adapter;
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  const bool restricted = arguments.size() == 3 && arguments[1] == "--protocols";
  if (!restricted && (arguments.size() != 1 || arguments[0].rfind('-', 0) == 0)) {
    std::cerr
        << "Usage: dsb-ns3 PART_FILE [--protocols NAME,...]\n"
           "`dsb run` starts this program for the nodes that run on ns-3. Like ns-3, it is under the GPL, version 2.\n";
    return 2;
  }
  return dsb::run<Items>("ns3", [&](dsb::Federate<Items>& federate) {
    if (restricted) federate.keep_protocols(split_at_commas(arguments[2]));
    PacketCodec::register_protocols(federate);
    const dsb::model::Network network = read_network(arguments[0]);
    Part part(network, federate);
    federate.complete_registration();
    part.run();
  });
}
