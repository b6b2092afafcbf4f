// A libFuzzer target for scenarios, files of flows and movement files. Only InputError may come out of their readers,
// and what they accept must be a model that the engines can trust.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <nlohmann/json.hpp>

#include "floating_car_data.hpp"
#include "movement.hpp"
#include "reader/load_scenario.hpp"
#include "schemas/input_error.hpp"
#include "schemas/json_document.hpp"
#include "schemas/text_file.hpp"
#include "sections.hpp"

namespace dsb::reader {
namespace {

void require(bool holds) {
  if (!holds) std::abort();
}

/// Whether a scenario names files, or asks for so much that fuzzing would crawl.
bool is_unfit_for_fuzzing(const nlohmann::json& value) {
  if (value.contains("file") || (value.contains("count") && value["count"] > 16)) return true;
  if (value.contains("campus") && value.contains("traffic")) return true;
  return value.is_structured() && std::any_of(value.begin(), value.end(), is_unfit_for_fuzzing);
}

void check_model(const model::Scenario& scenario) {
  const model::Network& network = scenario.network;
  const std::size_t nodes = network.nodes.size();
  require(scenario.node_names.size() == nodes && scenario.placements.size() == nodes);
  for (const model::Link& link : network.links) {
    require(link.ends[0] < nodes && link.ends[1] < nodes && link.ends[0] != link.ends[1]);
    require(link.rate_bps > 0 && link.delay >= Time{0} && link.queue < network.queues.size());
  }
  for (const model::Flow& flow : network.flows) {
    require(flow.from < nodes && flow.to < nodes);
    require(flow.bytes > 0 && flow.start >= Time{0} && flow.behaviour < network.behaviours.size());
  }
}

void fuzz_scenario(const std::string& bytes) {
  if (!is_unfit_for_fuzzing(schemas::JsonDocument(bytes, "f").root())) check_model(parse_scenario(bytes, "f"));
}

void fuzz_flow_file(const std::string& bytes) {
  Draft draft;
  draft.scenario.network.stop = std::chrono::seconds(1);
  for (const char* name : {"0", "1", "2", "3"}) draft.add_node(name);
  draft.scenario.placements.grow_to(draft.pins.size());
  read_flow_file(draft, nlohmann::json::object(), [](const nlohmann::json&) { return "f"; }, {bytes, "f"});
  check_model(draft.scenario);
}

void fuzz_movements(const std::string& bytes) {
  for (const auto& [node, moves] : parse_movements(schemas::decode_text(bytes, "f"), "f")) {
    Time previous{0};
    for (const auto& [time, position] : trace_path(moves, std::nullopt)) {
      require(time >= previous && std::isfinite(position.x + position.y + position.z));
      previous = time;
    }
  }
}

void fuzz_floating_car_data(const std::string& bytes) {
  for (const Vehicle& vehicle : parse_floating_car_data(schemas::decode_text(bytes, "f"), "f")) {
    require(!vehicle.path.empty() && std::ranges::is_sorted(vehicle.path, {}, &model::Waypoint::time));
    require(std::ranges::is_sorted(vehicle.switches));
  }
}

}  // namespace
}  // namespace dsb::reader

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace dsb::reader;
  for (const auto read : {fuzz_scenario, fuzz_flow_file, fuzz_movements, fuzz_floating_car_data}) {
    try {
      read({data, data + size});
    } catch (const dsb::schemas::InputError& error) {
      require(*error.what() != 0);
    }
  }
  return 0;
}
