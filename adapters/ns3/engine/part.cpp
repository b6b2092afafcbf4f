// SPDX-License-Identifier: GPL-2.0-only
#include "part.hpp"

#include <ns3/internet-stack-helper.h>
#include <ns3/ipv4-static-routing-helper.h>
#include <ns3/rng-seed-manager.h>

#include <algorithm>
#include <array>
#include <deque>
#include <map>
#include <string>
#include <vector>

#include "adapters/reporting.hpp"
#include "adapters/sampler.hpp"
#include "capture.hpp"
#include "field_routing.hpp"
#include "interval_routing.hpp"
#include "ip_watch.hpp"
#include "message_sockets.hpp"
#include "model/field.hpp"
#include "probes.hpp"
#include "simulation.hpp"
#include "wifi_cell.hpp"

namespace dsb::ns3_adapter {
namespace {

std::uint32_t largest_packet(const model::Flow& flow, const model::Behaviour& behaviour) {
  const bool tcp = behaviour.protocol == model::Protocol::tcp;
  const std::uint64_t payload = std::min<std::uint64_t>(tcp ? behaviour.tcp.segment : behaviour.packet, flow.bytes);
  return schemas::ip::header_bytes + (tcp ? schemas::ip::tcp_header_bytes : schemas::ip::udp_header_bytes) +
         static_cast<std::uint32_t>(payload);
}

class Part {
 public:
  Part(const model::Network& network, Federate<Items>& federate)
      : network_(&network),
        federate_(&federate),
        tables_(network),
        simulation_(federate,
                    network.cells.empty() ? Simulation::Devices::only_links : Simulation::Devices::others_too),
        shared_(network, nodes_, simulation_.ledger()) {
    ns3::RngSeedManager::SetSeed(1);
    ns3::RngSeedManager::SetRun(network.seed);
    if (network.route_map) simulation_.ledger().expect_failed_links();
    add_nodes();
    add_aodv();
    add_links();
    add_cells();
    for (model::NodeIndex node = 0; node < network.nodes.size(); ++node) add_routes(node);
    for (const model::Flow& flow : network.flows) {
      if (flow.is_broadcast()) {
        add_broadcast(flow);
        continue;
      }
      if (flow.from != model::remote) add_flow_end(flow, FlowEnd::Side::from, flow.from, flow.destination);
      if (flow.to != model::remote) add_flow_end(flow, FlowEnd::Side::to, flow.to, flow.source);
    }
    for (const model::Capture& capture : network.captures) {
      captures_.emplace_back(nodes_.Get(capture.node), capture.path, simulation_.codec());
    }
    if (adapters::has_applications(federate.links())) host_applications();
    if (!network.traces.empty()) add_traces();
  }

  void run() {
    simulation_.run();
    if (sampler_) sampler_->sample_until(model::never);
    simulation_.report();
    Report report = federate_->report();
    for (WifiCell& cell : cells_) cell.report(report);
    for (const kernel::FlowOutcome& flow : shared_.broadcast_flows.outcomes()) adapters::add_to_report(report, flow);
    for (Capture& capture : captures_) capture.close();
    ns3::Simulator::Destroy();
  }

 private:
  void host_applications() {
    const auto send = [this](const Link& link, Time time, const adapters::Handover& handover, Bytes baggage) {
      Items blank{{}, {}, handover};
      blank.ip.transport = schemas::ip::udp_number;
      federate_->send(link, time, blank, baggage);
    };
    hosting_.emplace(network_->messaging, federate_->handle(), federate_->links(), send);
    hosting_->serve(message_sockets_.emplace(network_->messaging, nodes_, simulation_, *hosting_), false);
    message_sockets_->on_command = [this](const schemas::commands::Command& command) {
      for (WifiCell& cell : cells_) cell.obey(command);
    };
    message_sockets_->on_change = [this](const model::LinkChange& change) {
      tables_.expect(change);
      simulation_.expect(change);
    };
    simulation_.host(*hosting_);
  }

  void add_traces() {
    sampler_.emplace(federate_->handle(), network_->traces, probes_for(*network_, link_ends_, cells_, flow_ends_));
    simulation_.before_events = [this](model::Time next_event) { return sampler_->sample_until(next_event); };
  }

  void add_nodes() {
    nodes_.Create(static_cast<std::uint32_t>(network_->nodes.size()));
    ns3::InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    stack.SetRoutingHelper(ns3::Ipv4StaticRoutingHelper());
    stack.Install(nodes_);
    for (auto node = nodes_.Begin(); node != nodes_.End(); ++node) {
      (*node)->GetObject<ns3::Ipv4L3Protocol>()->SetDefaultTtl(model::initial_ttl);
      watch_ip(*node, simulation_.ledger(), [this](const ns3::Ipv4Header& header, const ns3::Packet& datagram) {
        const auto is_own = [&](const WifiCell& cell) { return cell.is_routing(header, datagram); };
        return aodv_.empty() || std::none_of(cells_.begin(), cells_.end(), is_own);
      });
    }
  }

  void add_aodv() {
    for (std::uint32_t index = 0; index < network_->cells.size() && shared_.has_unicast; ++index) {
      const model::Cell& cell = network_->cells[index];
      if (!cell.field || cell.field->routing != model::FieldRouting::aodv) continue;
      if (network_->stop == model::never) {
        refuse_cell(cell, R"(its AODV sends hellos for ever, so the run would never end. Give the scenario a "stop")");
      }
      for (const model::Radio& radio : cell.radios) {
        if (shared_.broadcast_cells[radio.node] != index) {
          refuse_cell(cell,
                      "one of its nodes is in an earlier ad hoc cell too, and ns-3's AODV can serve only a node's "
                      "first. List this cell first, or give it other routing");
        }
        aodv_[radio.node] = install_aodv(nodes_.Get(radio.node), cell, network_->nodes[radio.node].id);
      }
    }
  }

  void add_cells() {
    for (std::uint32_t index = 0; index < network_->cells.size(); ++index) {
      WifiCell& cell = cells_.emplace_back(index, shared_);
      if (!network_->cells[index].field) continue;
      for (const model::Radio& radio : network_->cells[index].radios) fields_cells_[radio.node][index] = &cell;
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
    const std::uint32_t channel = model::channel_of(link.id, end);
    const model::Direction way = network_->direction(link, end);
    LinkEnd& added = simulation_.add_link_end(nodes_.Get(link.ends[end]),
                                              {channel, way.rate_bps, way.delay, way.loss, network_->queues[way.queue],
                                               network_->seed, network_->changes_of(channel)});
    add_interface(added.device(), shared_.interface_address(link.ends[end], model::no_cell));
    return added;
  }

  void add_routes(model::NodeIndex node) {
    const auto device_of = [this, node](const model::Route& route) {
      if (route.via == model::Route::Via::cell) return cells_[route.index].device_of(node);
      return link_ends_[route.index][network_->links[route.index].end_at(node)]->device();
    };
    const auto routes = ns3::CreateObject<IntervalRouting>(tables_, node, device_of);
    routes->on_delivery = [this](const auto& header, const auto& packet) {
      simulation_.ledger().deliver(header, packet);
    };
    const auto ip = nodes_.Get(node)->GetObject<ns3::Ipv4>();
    const auto cells = fields_cells_.find(node);
    if (cells == fields_cells_.end()) return ip->SetRoutingProtocol(routes);
    const auto aodv = aodv_.count(node) != 0 ? aodv_.at(node) : nullptr;
    ip->SetRoutingProtocol(ns3::CreateObject<FieldRouting>(*network_, node, cells->second, routes, aodv));
  }

  void add_broadcast(const model::Flow& flow) {
    const model::Behaviour& behaviour = network_->behaviours[flow.behaviour];
    cells_[shared_.broadcast_cells[flow.from]].require_fit(largest_packet(flow, behaviour));
    simulation_.add_flow_end(nodes_.Get(flow.from), FlowEnd::Side::from, flow, behaviour, TcpSettings::scenario);
  }

  void add_flow_end(const model::Flow& flow, FlowEnd::Side side, model::NodeIndex node, model::Address peer) {
    const model::Behaviour& behaviour = network_->behaviours[flow.behaviour];
    const model::Route& route = routing::find_route(*network_, node, peer);
    if (route.via == model::Route::Via::cell) cells_[route.index].require_fit(largest_packet(flow, behaviour));
    const FlowEnd& end = simulation_.add_flow_end(nodes_.Get(node), side, flow, behaviour, TcpSettings::scenario);
    if (network_->traces.empty()) return;
    flow_ends_[2 * static_cast<std::uint32_t>(flow.id) + (side == FlowEnd::Side::to ? 1 : 0)] = &end;
  }

  const model::Network* network_;
  Federate<Items>* federate_;
  RouteTables tables_;
  Simulation simulation_;
  ns3::NodeContainer nodes_;
  std::vector<std::array<LinkEnd*, 2>> link_ends_;  // By link; null where remote.
  WifiCell::Shared shared_;
  std::deque<WifiCell> cells_;
  std::map<model::NodeIndex, std::map<std::uint32_t, WifiCell*>> fields_cells_;  // By node, then by place.
  std::map<model::NodeIndex, ns3::Ptr<ns3::Ipv4RoutingProtocol>> aodv_;
  std::deque<Capture> captures_;
  std::map<std::uint32_t, const FlowEnd*> flow_ends_;  // In a run with traces: by the subject that each sends.
  std::optional<adapters::Sampler> sampler_;
  std::optional<adapters::Hosting> hosting_;
  std::optional<MessageSockets> message_sockets_;
};

}  // namespace

void run_part(const model::Network& network, Federate<Items>& federate) {
  Part part(network, federate);
  federate.complete_registration();
  part.run();
}

}  // namespace dsb::ns3_adapter
