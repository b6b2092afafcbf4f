#pragma once

#include <cstdint>
#include <vector>

#include "backplane/assignment.hpp"
#include "backplane/report.hpp"
#include "dsb/dsb.h"

namespace dsb::backplane {

/// Collects what a simulator reports. Misuse throws std::invalid_argument.
class ReportBuilder {
 public:
  ReportBuilder() = default;
  explicit ReportBuilder(const Assignment& assignment);

  void hop(base::Time start, std::uint32_t link, const dsb_packet_id& packet);
  void drop(base::Time time, std::uint32_t link, const dsb_packet_id& packet);
  void delivery(base::Time time, const dsb_packet_id& packet);

  void count(dsb_counter counter, std::uint64_t amount);
  void activity(base::Time time);
  void throughput(base::Time time, std::uint64_t bytes);
  void channel(const ChannelReport& channel) { report_.channels.push_back(channel); }
  void flow(const FlowReport& flow) { report_.flows.push_back(flow); }

  MessageReport& messages() { return report_.messages; }

  [[nodiscard]] std::uint64_t bytes_delivered() const { return bytes_delivered_; }

  /// Whether the simulator has recorded a drop on the link, or has reported its totals from a model of its own.
  [[nodiscard]] bool accounts_for_loss(std::uint32_t link) const;

  /// Hands over the report. Nothing may be added afterwards.
  Report take();

 private:
  ChannelReport& on_link(std::uint32_t link);

  base::Time stop_ = base::never;
  std::vector<ChannelReport> links_;
  std::uint64_t bytes_delivered_ = 0;
  Report report_;
};

}  // namespace dsb::backplane
