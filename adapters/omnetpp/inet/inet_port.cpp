#include "inet_port.hpp"

#include <inet/common/ModuleAccess.h>
#include <inet/common/ProtocolTag_m.h>
#include <inet/common/packet/chunk/BytesChunk.h>
#include <inet/linklayer/common/InterfaceTag_m.h>
#include <inet/networklayer/ipv4/Ipv4InterfaceData.h>

#include "adapters/ip_bytes.hpp"
#include "adapters/packet_id.hpp"
#include "routes.hpp"
#include "schemas/wording.hpp"

namespace dsb::omnetpp_adapter {
namespace {

std::vector<std::uint8_t> serialise(const inet::Packet& packet) {
  if (packet.getTag<inet::PacketProtocolTag>()->getProtocol() != &inet::Protocol::ipv4) {
    throw Error(DSB_REFUSED, "only IPv4 crosses to other federates");
  }
  try {
    return packet.peekDataAsBytes()->getBytes();
  } catch (const opp::cRuntimeError& error) {
    throw Error(DSB_REFUSED, fmt::format(R"({}. Real bytes need **.crcMode = "computed" in the ini file, and a )"
                                         "serialiser for each chunk",
                                         error.what()));
  }
}

}  // namespace

void InetPort::attach() {
  if (scheduler_ != nullptr) return;
  scheduler_ = &EventLoop::of_model<InetScheduler>("dsb.BackplaneInterface");
  interface_ = inet::getContainingNicModule(this);
  const auto subject = [&] { return getParentModule()->getFullPath() + ": "; };
  scheduler_->guard(subject, [&] {
    choose_node();
    choose_link();
  });
}

void InetPort::choose_node() {
  opp::cModule* const module = inet::getContainingNode(this);
  std::string wanted = interface_->par("node").stdstringValue();
  if (wanted.empty()) wanted = module->getFullName();
  for (const Node& node : scheduler_->federate().nodes()) {
    if (wanted == node.name) node_ = &node;
  }
  if (node_ == nullptr) {
    throw Error(DSB_REFUSED,
                fmt::format(R"(the scenario places no node "{}" on this federate; set the parameter "node")", wanted));
  }
  Placement& placement = scheduler_->placement();
  if (placement.modules.emplace(node_, module).first->second != module ||
      placement.nodes.emplace(module, node_).first->second != node_) {
    throw Error(DSB_REFUSED, fmt::format(R"("{}" must be one module, and that module no other node)", wanted));
  }
}

void InetPort::choose_link() {
  const std::string peer = interface_->par("peer").stdstringValue();
  const std::vector<const Link*> links = scheduler_->free_links(node_->name, peer);
  if (links.empty()) {
    if (peer.empty()) return;
    throw Error(DSB_REFUSED, fmt::format(R"(peer = "{}" matches no link. Those that lack an interface are: {})", peer,
                                         scheduler_->describe_links()));
  }
  link_ = links.front();
  scheduler_->give(*link_, *this);
  scheduler_->placement().interfaces[link_] = interface_;
}

int InetPort::numInitStages() const { return inet::NUM_INIT_STAGES; }

void InetPort::initialize(int stage) {
  attach();
  if (stage == inet::INITSTAGE_NETWORK_INTERFACE_CONFIGURATION && link_ != nullptr) {
    interface_->setDatarate(static_cast<double>(link_->rate_bps));
  }
  // This comes after any configurator has given the interface an address of its own choice.
  if (stage != inet::INITSTAGE_ROUTER_ID_ASSIGNMENT) return;
  auto* const ipv4 = interface_->getProtocolDataForUpdate<inet::Ipv4InterfaceData>();
  ipv4->setIPAddress(inet::Ipv4Address(node_->address));
  ipv4->setNetmask(inet::Ipv4Address::ALLONES_ADDRESS);
}

std::unique_ptr<opp::cMessage> InetPort::unload(const Incoming& arrival) {
  std::vector<std::uint8_t> bytes(arrival.packet.total_length);
  if (const char* flaw = dsb_build_ip_packet(&arrival.packet, bytes.data(), bytes.size()))
    throw Error(DSB_FAILED, flaw);
  auto packet = std::make_unique<inet::Packet>("ipv4", inet::makeShared<inet::BytesChunk>(bytes));
  packet->addTag<inet::PacketProtocolTag>()->setProtocol(&inet::Protocol::ipv4);
  packet->addTag<inet::DispatchProtocolReq>()->setProtocol(&inet::Protocol::ipv4);
  packet->addTag<inet::InterfaceInd>()->setInterfaceId(interface_->getInterfaceId());

  auto journey = std::make_shared<Journey>(arrival.baggage);
  scheduler_->ledger().enter(*journey, adapters::id_of(arrival.packet));
  Journey::attach(std::move(journey), *packet);
  packet->setSentFrom(this, -1, to_simtime(arrival.time - link_->delay));
  packet->setArrival(getId(), -1, to_simtime(arrival.time));
  return packet;
}

void InetPort::handleMessage(opp::cMessage* message) {
  std::unique_ptr<inet::Packet> packet(opp::check_and_cast<inet::Packet*>(message));
  if (link_ == nullptr || !interface_->isUp()) return;
  if (packet->isSelfMessage()) {
    send(packet.release(), "upperLayerOut");
    return;
  }
  const auto subject = [&] { return fmt::format("{}: {}: ", getParentModule()->getFullPath(), packet->getName()); };
  scheduler_->guard(subject, [&] { transmit(*packet); });
}

void InetPort::transmit(inet::Packet& packet) {
  std::vector<std::uint8_t> bytes = serialise(packet);
  const dsb_ip_packet ip = adapters::parse_for_sending(bytes);

  Federate& federate = scheduler_->federate();
  Journey* const journey = Journey::of(packet);
  const bool is_passing = journey != nullptr && !journey->ends_here;
  if (!is_passing && !is_in_scenario(federate, ip.source) && !std::exchange(has_warned_of_source_, true)) {
    federate.report().warning(fmt::format(R"(packets leave from {}, to which no answer can be routed; add its subnet )"
                                          R"(to the "networks" of node "{}")",
                                          schemas::dotted(ip.source), node_->name));
  }
  scheduler_->ledger().leave(journey);
  federate.transmit(*link_, to_nanoseconds(opp::simTime()), ip, is_passing ? Bytes(journey->baggage) : Bytes());
}

}  // namespace dsb::omnetpp_adapter
