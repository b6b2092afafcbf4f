#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "partition/partition.hpp"

/// Predicts a partition's performance from measurements, and runs nothing.
namespace dsb::launcher {

/// The whole run's work for one federate of the coarsest partition: an engine, or a declared federate.
struct Workload {
  PlannedFederate federate;
  double events = 0;
  double events_per_s = 0;  ///< The event rate, P in the formulas. It is positive.
};

struct Measurements {
  std::vector<Workload> workloads;  ///< By rank.
  double duration_s = 0;            ///< Simulated, from the first flow's start to the end.
  double latency_s = 0;             ///< One way; tau in the formulas. It is positive.
  double crossing_s = 0;            ///< What a packet between federates costs each of them.
  double medium_weight = 1;         ///< The transport's w in the overhead index.
  std::uint32_t cores = 1;
  double pilot_share = 1;  ///< Of the work, how much the pilot run did.
  double pilot_s = 0;

  [[nodiscard]] double events() const;
  [[nodiscard]] double events_per_s() const;
  [[nodiscard]] double event_density() const { return duration_s > 0 ? events() / duration_s : 0; }
};

/// The ordered pair of federates with the least coupling factor.
struct WorstPair {
  std::string from;
  std::string to;
  model::Time lookahead{};
  model::LinkId link{};
  double coupling = 0;
  std::optional<model::CellId> field{};  ///< In the place of the link, if the two share one.
};

/// The main cause of a partition's lost time, if it loses much.
enum class Limit : std::uint8_t { none, cores, balance, lookahead, crossing_traffic };

struct Prediction {
  std::uint32_t federates = 0;
  double imbalance = 1;  ///< The busiest federate's work over the mean.
  std::string busiest;
  std::optional<WorstPair> worst_pair;  ///< None if no link is cut, or nothing happens.
  double null_messages = 0;
  double butterfly_messages = 0;
  std::optional<double> overhead_index;  ///< None without null messages.
  double run_s = 0;
  Limit limit = Limit::none;
};

Prediction predict(const Partition& partition, const Measurements& measurements);

inline constexpr double worthwhile_speed_up = 1.1;

/// The fewest federates that come close to the shortest time. `predictions` ascend, and there is at least one.
const Prediction& recommend(const std::vector<Prediction>& predictions);

}  // namespace dsb::launcher
