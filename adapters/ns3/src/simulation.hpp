// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "adapters/hosting.hpp"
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
  /// Whether packets may cross devices other than the scenario's links.
  enum class Devices : std::uint8_t { only_links, others_too };
  enum class Ending : std::uint8_t { over, stopped };

  /// Takes over ns-3's scheduling.
  Simulation(Federate<Items>& federate, Devices devices);

  LinkEnd& add_link_end(const ns3::Ptr<ns3::Node>& node, const LinkEnd::Settings& settings);
  /// Makes `end` the near end of a link to another federate.
  void lead_out(LinkEnd& end, const Link& link);

  const FlowEnd& add_flow_end(const ns3::Ptr<ns3::Node>& node, FlowEnd::Side side, const model::Flow& flow,
                              const model::Behaviour& behaviour, TcpSettings settings);

  /// An application's change of any link of the scenario.
  void expect(const model::LinkChange& change);

  /// Takes hand-overs from now on.
  void host(adapters::Hosting& hosting) { hosting_ = &hosting; }

  /// Is given the time of the next event before that runs, and returns how far to run before the next call.
  std::function<model::Time(model::Time)> before_events;

  /// Until the federation's run is over, or the model calls Simulator::Stop. After the latter it can go on.
  Ending run();
  /// Once, at the end.
  void report() const;
  /// The federate is gone. What the model still sends goes nowhere.
  void close() { federate_ = nullptr; }

  Ledger& ledger() { return ledger_; }
  WindowScheduler& scheduler() { return *scheduler_; }
  PacketCodec& codec() { return codec_; }
  [[nodiscard]] bool idle() const { return scheduler_->next_time() == model::never; }
  /// Packets that were created here or came in, and that no count covers: neither gone, nor on the scenario's links.
  [[nodiscard]] std::int64_t packets_unseen() const;

 private:
  void take_arrivals();
  [[nodiscard]] std::uint64_t packets_on_links() const;

  Federate<Items>* federate_;
  WindowScheduler* scheduler_;
  adapters::Hosting* hosting_ = nullptr;
  Ledger ledger_;
  PacketCodec codec_;
  std::vector<ns3::Ptr<LinkEnd>> link_ends_;
  std::vector<LinkEnd*> boundary_;  // By Link::index.
  std::deque<FlowEnd> flow_ends_;
  std::int64_t net_imports_ = 0;
  model::Time window_end_{};
  bool warns_of_options_;
};

}  // namespace dsb::ns3_adapter
