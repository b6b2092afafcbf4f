// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <deque>
#include <optional>

#include "flow_end.hpp"

namespace dsb::ns2_adapter {

/// A Tcl script as a federate. It notes what the script asks for, and joins when the script runs its simulator.
class Script {
 public:
  struct Socket {
    std::string agent;
    std::uint16_t port;
    std::string peer;
    std::uint16_t peer_port;
  };

  void install(const std::string& ns2_node, const std::string& name);
  void connect(Socket socket) { sockets_.push_back(std::move(socket)); }

  /// Throws nothing: an error ends the run, and the process.
  void run();
  /// Hands in the report, if the script has joined and has not yet done so. It may exit from within run().
  void finish();

 private:
  void join();
  [[nodiscard]] SequenceUnit sequence_unit() const;
  void install_nodes();
  void connect_agent(const Socket& socket);
  void add_flow(const Flow& flow);

  std::map<std::string, std::string> ns2_nodes_;  // By the scenario's names.
  std::vector<Socket> sockets_;
  std::optional<Federate> federate_;
  std::optional<Network> network_;
  std::deque<Endpoint> endpoints_;
  std::deque<FlowEnd> flow_ends_;
  Time now_{};
  std::uint64_t events_ = 0;
  bool running_ = false;
};

}  // namespace dsb::ns2_adapter
