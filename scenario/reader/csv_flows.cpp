#include "csv_table.hpp"
#include "flow_files.hpp"

namespace dsb::reader {

void read_csv_flows(Draft& draft, const nlohmann::json& traffic, const Value::Locate& locate, schemas::CsvReader& csv,
                    const std::string& path) {
  const Value section(traffic, locate);
  const CsvTable table{.keys = {"from", "to", "bytes", "start", "protocol", "pattern", "rate", "packet", "on", "off",
                                "request", "response", "exchanges", "think", "exponential"},
                       .rows_are = "flows"};
  read_csv_rows(draft, csv, path, table, traffic, [&](const Value& flow) {
    if (draft.scenario.network.flows.size() == max_scenario_flows) draft.make_room(section, 0, 0, 1);
    read_flow(draft, flow);
  });
}

}  // namespace dsb::reader
