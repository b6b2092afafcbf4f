#include "flow_app.hpp"

#include <inet/common/ModuleAccess.h>
#include <inet/common/ProtocolTag_m.h>
#include <inet/common/socket/SocketTag_m.h>
#include <inet/networklayer/contract/INetworkProtocol.h>
#include <inet/transportlayer/tcp_common/TcpHeader.h>

namespace dsb::omnetpp_adapter {

int FlowApp::numInitStages() const { return inet::NUM_INIT_STAGES; }

void FlowApp::initialize(int stage) {
  if (stage != inet::INITSTAGE_APPLICATION_LAYER) return;
  auto& scheduler = EventLoop::of_model<InetScheduler>("dsb.FlowApp");
  opp::cModule* const module = inet::getContainingNode(this);
  const auto subject = [&] { return getFullPath() + ": "; };
  scheduler.guard(subject, [&] {
    const auto found = scheduler.placement().nodes.find(module);
    if (found == scheduler.placement().nodes.end()) {
      throw Error(DSB_REFUSED, "its node is not one of the scenario's; give that a dsb.BackplaneInterface");
    }
    scheduler.serve_flows(*found->second);
    for (const Flow& flow : scheduler.federate().flows()) {
      if (flow.from == found->second) add_end(scheduler.federate(), flow, FlowEnd::Side::from);
      if (flow.to == found->second) add_end(scheduler.federate(), flow, FlowEnd::Side::to);
    }
  });
  module->subscribe(inet::packetReceivedFromUpperSignal, this);
}

void FlowApp::add_end(Federate& federate, const Flow& flow, FlowEnd::Side side) {
  FlowEnd& end = ends_.emplace_back(*this, flow, side, federate.seed(), federate.report());
  ends_by_socket_[end.socket().getSocketId()] = &end;
  if (!end.is_tcp()) return;
  ends_by_tcp_port_[end.port()] = &end;
  note_ignored_options(federate, flow);
}

void FlowApp::note_ignored_options(Federate& federate, const Flow& flow) {
  const opp::cModule* const tcp = inet::getContainingNode(this)->getSubmodule("tcp");
  const bool has_other_segment = tcp != nullptr && tcp->hasPar("mss") && tcp->par("mss").intValue() != flow.packet;
  if (!(has_other_segment || adapters::has_own_tcp_options(flow)) || std::exchange(has_warned_, true)) return;
  federate.report().warning(fmt::format(R"(at {}, TCP takes its mss and other options from the ini file, not from )"
                                        R"(the scenario's "tcp")",
                                        inet::getContainingNode(this)->getFullPath()));
}

void FlowApp::handleMessage(opp::cMessage* message) {
  if (message->isSelfMessage()) {
    static_cast<FlowEnd*>(message->getContextPointer())->act();
    return;
  }
  const auto& tags = opp::check_and_cast<inet::ITaggedObject*>(message)->getTags();
  ends_by_socket_.at(tags.getTag<inet::SocketInd>()->getSocketId())->socket().processMessage(message);
}

void FlowApp::receiveSignal(opp::cComponent* source, opp::simsignal_t /*signal*/, opp::cObject* packet,
                            opp::cObject* /*details*/) {
  if (dynamic_cast<inet::INetworkProtocol*>(source) == nullptr) return;
  const auto& segment = *opp::check_and_cast<inet::Packet*>(packet);
  const auto tag = segment.findTag<inet::PacketProtocolTag>();
  if (tag == nullptr || tag->getProtocol() != &inet::Protocol::tcp) return;
  const auto header = segment.peekAtFront<inet::tcp::TcpHeader>();
  const auto found = ends_by_tcp_port_.find(header->getSrcPort());
  if (found == ends_by_tcp_port_.end()) return;
  found->second->retransmissions().note(header->getSequenceNo(),
                                        inet::B(segment.getDataLength() - header->getChunkLength()).get(),
                                        header->getSynBit(), header->getFinBit());
}

void FlowApp::finish() {
  for (FlowEnd& end : ends_) end.report_outcome();
}

}  // namespace dsb::omnetpp_adapter
