// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/node-container.h>
#include <ns3/socket.h>

#include <functional>
#include <map>
#include <vector>

#include "kernel/applications.hpp"
#include "simulation.hpp"

namespace dsb::ns3_adapter {

/// The applications' messages, on ns-3's sockets.
class MessageSockets final : public kernel::MessageHosts {
 public:
  /// All must outlive it. `nodes` are the part's.
  MessageSockets(const model::Messaging& messaging, const ns3::NodeContainer& nodes, Simulation& simulation,
                 kernel::Applications& applications);
  MessageSockets(const MessageSockets&) = delete;
  MessageSockets& operator=(const MessageSockets&) = delete;
  ~MessageSockets() override;

  void expect_message(std::uint32_t application, model::Time time) override;
  void expect_change(const model::LinkChange& change) override { on_change(change); }
  /// ns-3 does not say which of its events concern which packet.
  model::Time next_message_event() override { return simulation_->scheduler().next_time(); }
  void interrupt() override { simulation_->scheduler().interrupt(); }

  /// Takes each of the applications' commands, at its time.
  std::function<void(const schemas::commands::Command&)> on_command;
  std::function<void(const model::LinkChange&)> on_change;

 private:
  struct Sender {
    ns3::Ptr<FlowSocket> socket;
    std::uint64_t offered = 0;  ///< TCP's buffer has taken `written` of them.
    std::uint64_t written = 0;
    bool failed = false;
  };

  void open_datagram_socket(const model::Host& host);
  void listen(const model::Host& host);
  void send_next(std::uint32_t application);
  void connect(model::NodeIndex node, const kernel::MessagePath& path, Sender& sender);
  void write(Sender& sender) const;
  /// The tag of a packet that is a UDP message.
  [[nodiscard]] std::optional<BaggageTag> message_in(const IpView& ip, const ns3::Packet& packet) const;

  const model::Messaging* messaging_;
  const ns3::NodeContainer* nodes_;
  Simulation* simulation_;
  kernel::Applications* applications_;
  std::map<std::uint32_t, ns3::Ptr<ns3::EventImpl>> sendings_;  // By application.
  std::map<model::NodeIndex, ns3::Ptr<ns3::Socket>> datagram_sockets_;
  std::vector<ns3::Ptr<ns3::Socket>> receiving_sockets_;
  std::map<kernel::MessagePath, Sender> senders_;
  std::optional<kernel::MessageBaggage> leaving_;  // Of the datagram that is on its way down the stack.
};

}  // namespace dsb::ns3_adapter
