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

  void hop(rtikit::Time start, std::uint32_t link, const dsb_packet_id& packet);
  void drop(rtikit::Time time, std::uint32_t link, const dsb_packet_id& packet);
  void delivery(rtikit::Time time, const dsb_packet_id& packet);

  void count(dsb_counter counter, std::uint64_t amount);
  void activity(rtikit::Time time);
  void throughput(rtikit::Time time, std::uint64_t bytes);
  void channel(const ChannelReport& channel) { report_.channels.push_back(channel); }
  void flow(const FlowReport& flow) { report_.flows.push_back(flow); }

  [[nodiscard]] std::uint64_t bytes_delivered() const { return bytes_delivered_; }

  /// The last call.
  Report take();

 private:
  ChannelReport& on_link(std::uint32_t link);

  rtikit::Time stop_ = rtikit::never;
  std::vector<ChannelReport> links_;
  std::uint64_t bytes_delivered_ = 0;
  Report report_;
};

}  // namespace dsb::backplane
