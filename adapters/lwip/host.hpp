#pragma once

#include <deque>
#include <exception>
#include <map>

#include "flow_end.hpp"
#include "stack.hpp"

namespace dsb::lwip_adapter {

using Federate = dsb::Federate<dsb_ip_packet>;

/// Refuses a part of the scenario that is not one host on one link, and notes the options that lwIP ignores.
void check_part(Federate& federate);

/// The federate's one node: lwIP, its link, and the ends of its flows.
class Host {
 public:
  explicit Host(Federate& federate);

  void run();

 private:
  [[nodiscard]] Time next_event() const;
  void input(const dsb_ip_packet& packet);
  void output(std::span<const std::uint8_t> bytes);
  void schedule(FlowEnd& end);
  void act_on_due_flows();
  [[nodiscard]] FlowEnd* end_at(std::uint8_t transport, std::uint16_t port) const;

  Federate* federate_;
  Time now_{};
  Stack stack_;
  std::deque<FlowEnd> ends_;
  std::map<std::pair<std::uint32_t, std::uint16_t>, FlowEnd*> ends_by_port_;
  std::multimap<Time, FlowEnd*> actions_;
  std::vector<std::uint8_t> bytes_;
  std::exception_ptr failure_;  // Kept here while lwIP's C code is on the stack.
};

}  // namespace dsb::lwip_adapter
