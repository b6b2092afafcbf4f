// SPDX-License-Identifier: GPL-2.0-only
#include "network.hpp"

#include "endpoint.hpp"
#include "schemas/ip.hpp"

namespace dsb::ns2_adapter {
namespace {

constexpr std::uint8_t first_ttl = 64;

}  // namespace

/// One datagram's way through ns-2. ns-2 tells nobody of most drops, but it always frees the packet.
struct Network::Journey {
  Journey(Network& owner, const Exit& way_out, const Datagram& packet, Bytes carried)
      : network(&owner), exit(way_out), datagram(packet), baggage(carried.begin(), carried.end()) {
    ++network->inside_;
  }
  Journey(const Journey&) = delete;
  Journey& operator=(const Journey&) = delete;
  ~Journey() {
    if (arrived || network->finished_) return;
    --network->inside_;
    network->federate_->report().drop(network->now(), datagram.id);
  }

  Network* network;
  Exit exit;
  Datagram datagram;
  std::vector<std::uint8_t> baggage;
  bool arrived = false;
};

/// The copies that a LAN or a radio makes of a packet share its journey.
class Network::Cargo final : public AppData {
 public:
  explicit Cargo(std::shared_ptr<Journey> shared) : AppData(ADU_LAST), journey(std::move(shared)) {}

  [[nodiscard]] int size() const override { return 0; }
  AppData* copy() override { return new Cargo(journey); }

  std::shared_ptr<Journey> journey;
};

/// The agent through which packets enter and leave at one node.
class Network::Gateway final : public Agent {
 public:
  Gateway() : Agent(PT_UDP) {}

  void recv(Packet* carrier, Handler* /*done*/) override { network->unload(carrier); }

  [[nodiscard]] Packet* make_carrier(const Datagram& datagram) const {
    Packet* const carrier = allocpkt();
    hdr_cmn::access(carrier)->size() = datagram.id.total_length;
    if (datagram.protocol == schemas::ip::tcp_number) hdr_cmn::access(carrier)->ptype() = PT_TCP;
    return carrier;
  }

  Network* network = nullptr;

 private:
  static inline struct Class final : TclClass {
    Class() : TclClass("Agent/Backplane") {}
    TclObject* create(int /*argc*/, const char* const* /*argv*/) override { return new Gateway; }
  } tcl_class;
};

Network::Network(Federate& federate, const Time& now)
    : federate_(&federate), now_(&now), gateways_(federate.nodes().size()), identifications_(gateways_.size()) {}

Network::~Network() = default;

void Network::install(const dsb::Node& node, const std::string& ns2_node) {
  const std::string name = evaluate("new Agent/Backplane");
  evaluate("[Simulator instance] attach-agent " + ns2_node + " " + name);
  auto* const gateway = dynamic_cast<Gateway*>(TclObject::lookup(name.c_str()));
  gateway->network = this;
  gateways_[&node - federate_->nodes().data()] = gateway;
}

Network::Gateway& Network::gateway_of(const dsb::Node& node) const {
  return *gateways_[&node - federate_->nodes().data()];
}

void Network::bind(const dsb::Node& node, std::uint8_t protocol, std::uint16_t port, Endpoint& endpoint) {
  if (endpoints_.emplace(std::tuple(node.address, protocol, port), &endpoint).second) return;
  throw Error(DSB_REFUSED, "port " + std::to_string(port) + " of node \"" + node.name + "\" is used twice");
}

Network::Exit Network::find_exit(const dsb::Node& node, const Datagram& datagram) const {
  const auto route = [&](const dsb::Node& at) { return federate_->route(at, now(), datagram.protocol, datagram.id); };
  Exit exit{&node, route(node)};
  while (exit.link != nullptr && exit.link->peer_node != nullptr) {
    exit = {exit.link->peer_node, route(*exit.link->peer_node)};
  }
  return exit;
}

void Network::arrive(const Arrival<Datagram>& arrival) {
  --inside_;
  const dsb::Node& node = *arrival.link->node;
  Datagram datagram = arrival.packet;
  if (datagram.id.destination != node.address) {
    if (datagram.ttl <= 1) {
      drop(datagram, "whose TTL ran out");
      return;
    }
    --datagram.ttl;
  }
  carry(node, find_exit(node, datagram), gateway_of(node).make_carrier(datagram), datagram, arrival.baggage);
}

void Network::originate(const dsb::Node& node, Packet* carrier, Datagram datagram) {
  datagram.ttl = first_ttl;
  datagram.id.identification = identifications_[&node - federate_->nodes().data()]++;
  federate_->report().count(DSB_CREATED);
  carry(node, find_exit(node, datagram), carrier, datagram, {});
}

void Network::carry(const dsb::Node& from, const Exit& exit, Packet* carrier, const Datagram& datagram, Bytes baggage) {
  if (exit.node == &from) {
    leave(exit, carrier, datagram, baggage);
    return;
  }
  Gateway& entrance = gateway_of(from);
  Gateway& way_out = gateway_of(*exit.node);
  hdr_ip& header = *hdr_ip::access(carrier);
  header.dst() = {way_out.addr(), way_out.port()};
  // ns-2 takes one off at the end of every link, even for the node that keeps the packet.
  header.ttl() = datagram.ttl + (exit.link == nullptr ? 1 : 0);
  carrier->setdata(new Cargo(std::make_shared<Journey>(*this, exit, datagram, baggage)));
  entrance.send(carrier, nullptr);
}

void Network::unload(Packet* carrier) {
  const auto* const cargo = dynamic_cast<Cargo*>(carrier->userdata());
  if (cargo == nullptr || cargo->journey->arrived) {
    Packet::free(carrier);
    return;
  }
  const std::shared_ptr<Journey> journey = cargo->journey;
  carrier->setdata(nullptr);
  // An error model with no drop target only marks the packet.
  if (hdr_cmn::access(carrier)->error() != 0) {
    Packet::free(carrier);
    return;
  }
  journey->arrived = true;
  --inside_;
  Datagram& datagram = journey->datagram;
  const int links_crossed = datagram.ttl + (journey->exit.link == nullptr ? 1 : 0) - hdr_ip::access(carrier)->ttl();
  federate_->report().count(DSB_HOPS, links_crossed);
  datagram.ttl = static_cast<std::uint8_t>(hdr_ip::access(carrier)->ttl());
  leave(journey->exit, carrier, datagram, Bytes(journey->baggage.data(), journey->baggage.size()));
}

void Network::leave(const Exit& exit, Packet* carrier, const Datagram& datagram, Bytes baggage) {
  if (exit.link != nullptr) {
    Packet::free(carrier);
    federate_->transmit(*exit.link, now(), datagram, baggage);
    return;
  }
  const auto found = endpoints_.find({datagram.id.destination, datagram.transport, datagram.id.destination_port});
  if (found == endpoints_.end()) {
    Packet::free(carrier);
    drop(datagram, datagram.id.destination != exit.node->address ? "for which there is no route"
                   : datagram.transport == 0                     ? "that are fragments, or neither TCP nor UDP"
                                                                 : "for a port that has no agent");
    return;
  }
  federate_->report().delivery(now(), datagram.id);
  found->second->deliver(carrier, datagram);
}

void Network::drop(const Datagram& datagram, const char* cause) {
  federate_->report().drop(now(), datagram.id);
  if (causes_told_.insert(cause).second) federate_->report().warning(std::string("it drops packets ") + cause);
}

void Network::finish() {
  finished_ = true;
  federate_->report().count(DSB_IN_FLIGHT, inside_);
}

}  // namespace dsb::ns2_adapter
