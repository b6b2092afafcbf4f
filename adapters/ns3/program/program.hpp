// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/net-device-container.h>
#include <ns3/node.h>

#include <cstdlib>
#include <exception>
#include <optional>
#include <string>
#include <vector>

#include "gateways.hpp"
#include "simulation.hpp"

namespace dsb::ns3_adapter {

/// A user's ns-3 program as a federate: join, install each of the scenario's nodes, begin, run, finish, close.
class Program {
 public:
  enum class Entry : std::uint8_t { helper, unchanged };

  /// Makes the process's one program, and joins the federation. It is never destroyed, because ns-3's objects refer to
  /// it for as long as the user keeps them.
  static Program& join(Entry entry);
  /// Null before that.
  static Program* joined() { return instance; }

  /// Ends the run and the process if `action` throws, as ns-3's own errors end the process.
  template <class Action>
  auto guarded(const Action& action) {
    try {
      return action();
    } catch (const Error& error) {
      end_process(error.refused() ? DSB_REFUSED : DSB_FAILED, error.what());
    } catch (const std::exception& error) {
      end_process(DSB_FAILED, error.what());
    }
  }
  [[noreturn]] void refuse(const std::string& reason) const;

  [[nodiscard]] Entry entry() const { return entry_; }
  [[nodiscard]] Federate<Items>& federate() { return *federate_; }

  /// Returns a new device for each of the node's links to other federates.
  ns3::NetDeviceContainer install(const ns3::Ptr<ns3::Node>& node, const Node& named);
  /// Checks the program against the scenario, and adds the scenario's addresses, routes and flows.
  void begin();
  Simulation::Ending run() { return simulation_->run(); }
  [[nodiscard]] bool has_events() const { return !simulation_->idle(); }
  /// Reports, and waits for the others.
  void finish();
  /// Before `finish`, this fails the run.
  void close();

 private:
  explicit Program(Entry entry) : entry_(entry) {}

  [[noreturn]] void end_process(dsb_status status, const char* reason);
  [[nodiscard]] ns3::Ptr<ns3::Node>& node_for(const Node& named) { return nodes_[&named - federate_->nodes().data()]; }

  void check_simulator() const;
  void check_addresses(const ns3::Ptr<ns3::Node>& node) const;
  void check_links();
  void warn_of_empty_subnets();
  void add_routing();
  void watch_ipv6(const ns3::Ptr<ns3::Node>& gateway);
  void add_flow(const Flow& given);
  void warn_of_unroutable_packets();
  void let_go_of_ns3();

  static inline Program* instance = nullptr;

  Entry entry_;
  std::optional<Federate<Items>> federate_;
  std::optional<Simulation> simulation_;
  std::optional<Gateways> gateways_;
  std::vector<ns3::Ptr<ns3::Node>> nodes_;       // By the federate's nodes.
  std::vector<ns3::Ptr<ns3::NetDevice>> exits_;  // By its links; null for those inside it.
};

}  // namespace dsb::ns3_adapter
