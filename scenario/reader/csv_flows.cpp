#include "csv_table.hpp"
#include "sections.hpp"

namespace dsb::reader {

void read_csv_flows(Draft& draft, const nlohmann::json& traffic, const Value::Locate& locate) {
  const Value section(traffic, locate);
  section.forbid({"pairs", "count", "among", "spread", "to", "load", "duration", "sizes", "size_unit"},
                 R"(applies only to generated flows, not with a "file")");
  const CsvTable table{.keys = {"from", "to", "bytes", "start", "protocol", "pattern", "rate", "packet", "on", "off",
                                "request", "response", "exchanges", "think", "exponential"},
                       .required = {"from", "to"},
                       .rows_are = "flows"};
  read_csv_rows(draft, draft.path_of(section["file"]), table, traffic, [&](const Value& flow) {
    if (draft.scenario.network.flows.size() == max_scenario_flows) draft.make_room(section, 0, 0, 1);
    read_flow(draft, flow);
  });
}

}  // namespace dsb::reader
