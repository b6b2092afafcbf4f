#pragma once

#include <string>
#include <vector>

#include "backplane/report.hpp"
#include "model/scenario.hpp"
#include "partition/partition.hpp"
#include "results/results.hpp"

namespace dsb::launcher {

/// Adds up the federates' reports, in any order. The engines are held to their counts: a fault in them throws RunError.
/// Outside simulators may report as little as they like, and what is amiss in their reports is only a warning.
class Merger {
 public:
  Merger(const model::Scenario& scenario, const Partition& partition) : scenario_(scenario), partition_(partition) {}

  void add(const backplane::Report& report);

  /// Leaves what only the launcher knows, such as the time for set-up, for it to fill in.
  Results finish();

  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  void make_room();
  void add_flows(const backplane::Report& report);
  void add_channels(const backplane::Report& report);
  void add_performance(const backplane::Report& report);
  void summarise_flows();
  void summarise_messages();
  void check_conservation();
  void check_flow_sizes();
  [[nodiscard]] bool has_outsider() const;
  void complain(bool excused, std::string text);

  const model::Scenario& scenario_;
  const Partition& partition_;
  Results results_;
  std::vector<bool> reported_;
  std::uint64_t between_federates_ = 0;
  bool counts_packets_ = false;
  std::vector<std::string> warnings_;
};

}  // namespace dsb::launcher
