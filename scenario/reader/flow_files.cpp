// Chooses the reader for the "file" of "traffic", by what the file holds.
#include "flow_files.hpp"

#include <nlohmann/json.hpp>

namespace dsb::reader {
namespace {

/// A table may have any title above its header, so it is looked for first.
std::optional<schemas::CsvReader> table_of_flows(const topology::Source& source) try {
  return schemas::CsvReader(source.text, source.name, {"from", "to"});
} catch (const schemas::InputError& error) {
  if (source.kind.format != topology::Format::unknown && source.kind.format != topology::Format::json)
    return std::nullopt;
  throw schemas::InputError(std::string(error.what()) +
                            ". Or give a flow file of HPCC, or a connection matrix of htsim");
}

}  // namespace

void read_flow_file(Draft& draft, const nlohmann::json& traffic, const Value::Locate& locate,
                    const topology::Source& source) {
  const Value section(traffic, locate);
  section.forbid({"pairs", "count", "among", "spread", "to", "load", "duration", "sizes", "size_unit"},
                 R"(applies only to generated flows, not with a "file")");
  draft.scenario.notes.insert(draft.scenario.notes.end(), source.notes.begin(), source.notes.end());
  if (std::optional<schemas::CsvReader> csv = table_of_flows(source)) {
    read_csv_flows(draft, traffic, locate, *csv, source.name);
  } else if (source.kind.format == topology::Format::hpcc_flows) {
    read_hpcc_flows(draft, section, source);
  } else if (source.kind.format == topology::Format::connection_matrix) {
    read_connection_matrix(draft, section, source);
  } else {
    source.refuse_kind("a file of flows");
  }
}

}  // namespace dsb::reader
