#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "backplane/report.hpp"
#include "model/scenario.hpp"

namespace dsb::launcher {

enum class MessageFate : std::uint8_t { delivered, lost, in_flight };

struct MessageResult {
  std::uint64_t id = 0;
  model::Time sent_at{};
  std::uint64_t size = 0;
  std::uint64_t source = 0;  ///< A node's id, as is `destination` unless it is a broadcast.
  std::uint64_t destination = 0;
  bool tcp = false;
  MessageFate fate = MessageFate::in_flight;
  model::Time latency{};  ///< From one application to the other, if it was delivered.
};

/// A node's name, or that of everyone.
std::string destination_name(const model::Scenario& scenario, std::uint64_t destination);

/// The latencies are of those delivered, and 0 if none was. A percentile is the nearest rank.
struct MessageSummary {
  std::uint64_t sent = 0;
  std::uint64_t delivered = 0;
  std::uint64_t lost = 0;
  std::uint64_t in_flight = 0;
  std::uint64_t bytes_delivered = 0;
  double min_s = 0;
  double mean_s = 0;
  double p50_s = 0;
  double p90_s = 0;
  double p99_s = 0;
  double max_s = 0;
};

class MessageTally {
 public:
  void add(const MessageResult& message);
  [[nodiscard]] std::uint64_t sent() const { return summary_.sent; }
  MessageSummary summary();

 private:
  MessageSummary summary_;
  std::vector<model::Time> latencies_;
};

/// Matches what the applications sent with what they received, from their reports in any order.
class MessageLog {
 public:
  void add(const backplane::Report& report, const std::string& application);
  /// After the last report. In a run without `stop`, a message that never came is lost. Throws RunError.
  void match(model::Time stop);

  /// In the order of the applications' ranks, and then of the ids.
  void for_each(const std::function<void(const std::string& application, const MessageResult&)>& visit) const;

  /// Where the applications last moved their hosts.
  [[nodiscard]] std::map<model::NodeIndex, model::Position> places() const;

 private:
  struct Application {
    std::string name;
    backplane::MessageReport report;
    std::vector<model::Time> arrivals;  ///< By id. Never, unless it was delivered.
    std::vector<bool> lost;
  };

  Application& sender_of(std::uint64_t rank, std::uint64_t id);

  std::vector<Application> by_rank_;
};

}  // namespace dsb::launcher
