#include "report/field_map.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "model/field.hpp"
#include "model/propagation.hpp"
#include "model/track.hpp"

namespace dsb::launcher {
namespace {

constexpr std::size_t most_fields_drawn = 6;
constexpr std::size_t most_radios_drawn = 10'000;
/// More trails than this would only be a tangle.
constexpr std::size_t most_trails = 100;
constexpr int points_of_a_trail = 16;
/// A random walk costs a leg at a time, which up to a `stop` of years would take longer than the run did.
constexpr model::Time latest_time_drawn = std::chrono::hours(24);

nlohmann::json point_of(const model::Position& place) {
  return {std::round(place.x * 100) / 100, std::round(place.y * 100) / 100};
}

class FieldMapper {
 public:
  FieldMapper(const model::Scenario& scenario, const Partition& partition, const Results& results)
      : scenario_(scenario),
        network_(scenario.network),
        partition_(partition),
        end_(std::min(results.end_time, latest_time_drawn)),
        moved_(results.messages.places()),
        has_link_(network_.nodes.size()) {
    for (const model::Link& link : network_.links) has_link_[link.ends[0]] = has_link_[link.ends[1]] = true;
  }

  [[nodiscard]] nlohmann::json map_of(const model::FieldCells& cells) const {
    std::size_t count = 0;
    auto names = nlohmann::json::array();
    for (const std::uint32_t cell : cells) {
      count += network_.cells[cell].radios.size();
      names.push_back(network_.cells[cell].name);
    }
    const std::size_t stride = (count + most_radios_drawn - 1) / most_radios_drawn;
    auto radios = nlohmann::json::array();
    std::size_t next = 0;
    for (const std::uint32_t index : cells) {
      const model::Cell& cell = network_.cells[index];
      for (const model::Radio& radio : cell.radios) {
        const bool is_gateway = has_link_[radio.node] || (!cell.is_ad_hoc() && &radio == cell.radios.data());
        if (next++ % stride != 0 || !is_placed(radio)) continue;
        radios.push_back(describe(radio, count <= most_trails));
        if (is_gateway) radios.back()["gateway"] = true;
      }
    }
    const model::Cell& first = network_.cells[cells.front()];
    return {{"cells", names},
            {"time_s", model::in_seconds(end_)},
            {"range_m", model::distance_at(first, model::reliable_dbm(first))},
            {"radios_left_out", count - radios.size()},
            {"radios", radios}};
  }

  [[nodiscard]] bool has_positions(const model::FieldCells& cells) const {
    return std::ranges::any_of(network_.cells[cells.front()].radios,
                               [this](const model::Radio& radio) { return is_placed(radio); });
  }

 private:
  [[nodiscard]] bool is_placed(const model::Radio& radio) const {
    return radio.has_position() || moved_.contains(radio.node);
  }

  [[nodiscard]] nlohmann::json describe(const model::Radio& radio, bool with_trail) const {
    nlohmann::json entry{{"name", scenario_.node_names[radio.node]}, {"federate", partition_.owners[radio.node]}};
    if (const auto moved = moved_.find(radio.node); moved != moved_.end()) {
      entry["at"] = point_of(moved->second);
      return entry;
    }
    model::Track track = model::track_of(network_, radio);
    for (int point = 0; with_trail && track.moves() && point < points_of_a_trail; ++point) {
      entry["trail"].push_back(point_of(track.at(end_ / points_of_a_trail * point)));
    }
    entry["at"] = point_of(track.at(end_));
    return entry;
  }

  const model::Scenario& scenario_;
  const model::Network& network_;
  const Partition& partition_;
  model::Time end_;
  std::map<model::NodeIndex, model::Position> moved_;  ///< By applications.
  std::vector<bool> has_link_;
};

}  // namespace

nlohmann::json field_maps(const model::Scenario& scenario, const Partition& partition, const Results& results) {
  const std::vector<model::Cell>& cells = scenario.network.cells;
  auto maps = nlohmann::json::array();
  if (cells.empty()) return maps;
  std::vector<model::FieldCells> fields = model::find_fields(scenario.network);
  for (std::uint32_t cell = 0; cell < cells.size(); ++cell) {
    if (!cells[cell].field) fields.push_back({cell});
  }
  const FieldMapper mapper(scenario, partition, results);
  for (const model::FieldCells& field : fields) {
    if (maps.size() < most_fields_drawn && mapper.has_positions(field)) maps.push_back(mapper.map_of(field));
  }
  return maps;
}

}  // namespace dsb::launcher
