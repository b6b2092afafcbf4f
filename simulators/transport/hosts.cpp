#include "transport/hosts.hpp"

#include "endpoint.hpp"
#include "kernel/cache.hpp"
#include "kernel/huge_pages.hpp"

namespace dsb::transport {

Hosts::Hosts(const model::Network& network, kernel::Tally& tally)
    : tally_(&tally), behaviours_(network.behaviours), nodes_(network.nodes.size() + 1) {
  for (const model::Flow& flow : network.flows) {
    for (const model::NodeIndex node : {flow.from, flow.to}) {
      if (node != model::remote) ++nodes_[node + 1].first_endpoint;
    }
  }
  for (std::size_t node = 1; node < nodes_.size(); ++node)
    nodes_[node].first_endpoint += nodes_[node - 1].first_endpoint;

  // A node's endpoints lie in the order of their flows, as its ports do, so that a port is nearly always an index.
  std::vector<std::uint32_t> flow_ends(endpoint_count());
  std::vector<std::uint32_t> placed(network.nodes.size());
  for (std::uint32_t index = 0; index < network.flows.size(); ++index) {
    const model::Flow& flow = network.flows[index];
    const auto place = [&](model::NodeIndex node, const Socket& socket, std::uint32_t flow_end) {
      if (node == model::remote) return;
      const std::uint32_t endpoint = nodes_[node].first_endpoint + placed[node];
      flow_ends[endpoint] = flow_end;
      if (placed[node]++ != model::ordinal_of(std::get<1>(socket))) sharing_ports_.emplace(socket, endpoint);
    };
    place(flow.from, {flow.from, flow.source_port, flow.destination, flow.destination_port}, 2 * index);
    place(flow.to, {flow.to, flow.destination_port, flow.source, flow.source_port}, 2 * index + 1);
  }
  kernel::reserve_on_huge_pages(endpoints_, flow_ends.size());
  for (const std::uint32_t flow_end : flow_ends) {
    const model::Flow& flow = network.flows[flow_end / 2];
    endpoints_.emplace_back(flow, behaviours_[flow.behaviour], flow_end % 2 != 0, network.seed);
  }
}

Hosts::~Hosts() = default;

Wakeup Hosts::first_wakeup(std::uint32_t endpoint) const {
  Wakeup wakeup;
  endpoints_[endpoint].describe_wakeup(endpoint, wakeup);
  return wakeup;
}

std::span<const std::byte> Hosts::memory_of(model::NodeIndex node) const {
  return std::as_bytes(
      std::span(endpoints_).first(nodes_[node + 1].first_endpoint).subspan(nodes_[node].first_endpoint));
}

void Hosts::prefetch(model::NodeIndex node, std::uint16_t port) const {
  const std::uint32_t endpoint = nodes_[node].first_endpoint + model::ordinal_of(port);
  if (endpoint < endpoints_.size()) kernel::prefetch_whole(&endpoints_[endpoint]);
}

kernel::FlowOutcome Hosts::outcome(std::uint32_t endpoint) const { return endpoints_[endpoint].outcome(); }

void Hosts::add_probes(const std::vector<model::Trace>& traces, std::vector<kernel::Probe>& probes) const {
  std::map<std::uint32_t, const Endpoint*> ends;
  for (const model::Trace& trace : traces) {
    if (trace.kind == model::Trace::Kind::flow) ends[trace.subject] = ends[trace.subject ^ 1U] = nullptr;
  }
  for (const Endpoint& endpoint : endpoints_) {
    if (const auto found = ends.find(endpoint.flow_end()); found != ends.end()) found->second = &endpoint;
  }
  for (std::size_t index = 0; index < traces.size(); ++index) {
    if (traces[index].kind != model::Trace::Kind::flow) continue;
    const Endpoint* const sending = ends[traces[index].subject];
    const Endpoint* const receiving = ends[traces[index].subject ^ 1U];
    if (sending == nullptr && receiving == nullptr) continue;
    probes[index] = [sending, receiving](Time /*time*/) {
      kernel::Reading reading;
      if (sending != nullptr) sending->sender().add_to(reading.values);
      if (receiving != nullptr)
        reading.values[model::flow_trace::bytes_delivered] = receiving->outcome().bytes_delivered;
      return reading;
    };
  }
}

[[gnu::noinline]] std::uint32_t Hosts::find_sharing_port(model::NodeIndex node, const Datagram& datagram) const {
  const auto found = sharing_ports_.find({node, datagram.destination_port, datagram.ip.source, datagram.source_port});
  return found != sharing_ports_.end() && endpoints_[found->second].accepts(datagram) ? found->second
                                                                                      : Reaction::no_endpoint;
}

[[gnu::flatten]] const Reaction& Hosts::receive(model::NodeIndex node, Time now, const Datagram& datagram) {
  reaction_.segments.clear();
  std::uint32_t endpoint = nodes_[node].first_endpoint + model::ordinal_of(datagram.destination_port);
  if (endpoint >= nodes_[node + 1].first_endpoint || !endpoints_[endpoint].accepts(datagram)) [[unlikely]] {
    endpoint = find_sharing_port(node, datagram);
  }
  if (endpoint == Reaction::no_endpoint) {
    tally_->drop_in_node(now, kernel::DropReason::closed_port, datagram.ip, datagram.destination_port);
    reaction_.wakeup = {never, {}, node, Reaction::no_endpoint};
    return reaction_;
  }
  const Segment& segment = datagram.segment;
  // Read apart from its neighbour. One load of both would wait until the caller's two stores had reached the cache.
  const std::uint32_t sequence = segment.sequence;
  const std::uint64_t bytes = endpoints_[endpoint].receive(now, segment, reaction_.segments);
  if (bytes != 0) tally_->throughput.add(now, bytes);
  const Addressing& back = endpoints_[endpoint].addressing();
  tally_->delivery(now, datagram.ip,
                   {back.destination_port, back.source_port, sequence, segment.acknowledgment, segment.flags});
  return react(endpoint);
}

const Reaction& Hosts::wake(std::uint32_t endpoint, Time now) {
  reaction_.segments.clear();
  endpoints_[endpoint].wake(now, reaction_.segments);
  return react(endpoint);
}

const Reaction& Hosts::react(std::uint32_t index) {
  Endpoint& endpoint = endpoints_[index];
  const bool needs_wakeup = endpoint.advance_wakeup();
  endpoint.describe_wakeup(index, reaction_.wakeup);
  if (!needs_wakeup) reaction_.wakeup.time = never;
  reaction_.addressing = &endpoint.addressing();
  return reaction_;
}

}  // namespace dsb::transport
