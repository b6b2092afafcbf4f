// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <deque>
#include <vector>

#include "dsb/federate.hpp"
#include "flow_end.hpp"
#include "ledger.hpp"
#include "link_end.hpp"
#include "packet_codec.hpp"
#include "window_scheduler.hpp"

namespace dsb::ns3_adapter {

/// ns-3 as a federate: the links and flows that the scenario gives it, and the loop that takes Simulator::Run's place.
class Simulation {
 public:
  /// Takes over ns-3's scheduling.
  explicit Simulation(Federate<Items>& federate);

  LinkEnd& add_link_end(const ns3::Ptr<ns3::Node>& node, const LinkEnd::Settings& settings);
  /// Makes `end` the near end of a link to another federate.
  void lead_out(LinkEnd& end, const Link& link);

  void add_flow_end(const ns3::Ptr<ns3::Node>& node, FlowEnd::Side side, const model::Flow& flow,
                    const model::Behaviour& behaviour, TcpSettings settings);

  /// Until the federation's run is over, or the model calls Simulator::Stop. Then reports what happened.
  void run();

  Ledger& ledger() { return ledger_; }
  PacketCodec& codec() { return codec_; }
  [[nodiscard]] bool idle() const { return scheduler_->next_time() == model::never; }
  /// Packets that were created here or came in, and that no count covers: neither gone, nor on the scenario's links.
  [[nodiscard]] std::int64_t packets_unseen() const;

 private:
  bool run_window(const Window& window);
  [[nodiscard]] std::uint64_t packets_on_links() const;
  void report() const;

  Federate<Items>* federate_;
  WindowScheduler* scheduler_;
  Ledger ledger_;
  PacketCodec codec_;
  std::vector<ns3::Ptr<LinkEnd>> link_ends_;
  std::vector<LinkEnd*> boundary_;  // By Link::index.
  std::deque<FlowEnd> flow_ends_;
  std::int64_t net_imports_ = 0;
};

}  // namespace dsb::ns3_adapter
