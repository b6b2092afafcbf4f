// htsim's connection matrices: headings such as "Nodes 16", and rows such as "0->13 id 1 start 0 size 2000000".
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "flow_files.hpp"
#include "numbered_flows.hpp"
#include "schemas/text.hpp"
#include "schemas/wording.hpp"

namespace dsb::reader {
namespace {

constexpr std::string_view no_triggers =
    "dsb cannot start a flow by a trigger; give each flow a start, or send them from an application";

struct MatrixHeadings {
  std::optional<std::uint64_t> hosts;
  std::uint64_t connections = 0;
};

/// Leaves `rows` at the first connection.
MatrixHeadings read_matrix_headings(topology::Rows& rows, const topology::Source& source) {
  std::map<std::string, std::uint64_t> counts;
  while (rows.next() && rows[0].find("->") == std::string_view::npos) {
    const std::string key = schemas::lower_case(rows[0]);
    if (key != "nodes" && key != "connections" && key != "triggers" && key != "failures") {
      rows.refuse(rows[0], schemas::quote(rows[0]) +
                               R"( is neither a heading, like "Nodes 16", nor a connection, like "0->13")");
    }
    rows.expect(2, 2, "a heading and a count");
    const std::uint64_t count = rows.whole_number(rows[1], rows[0], max_scenario_flows);
    if (!counts.emplace(key, count).second) rows.refuse(rows[0], schemas::quote(rows[0]) + " is given twice; keep one");
    if (key == "triggers" && count > 0) rows.refuse(rows[0], no_triggers);
    if (key == "failures" && count > 0) {
      rows.refuse(rows[0],
                  R"(dsb does not number links as htsim's failures do; remove them, and fail links with "changes")");
    }
  }
  if (rows.words().empty()) source.refuse(source.text.size(), "the matrix has no connections");
  if (!counts.contains("connections")) rows.refuse(rows[0], R"(a heading such as "Connections 16" must come first)");
  return {counts.contains("nodes") ? std::optional(counts["nodes"]) : std::nullopt, counts["connections"]};
}

/// More than any link can carry before the run stops.
std::uint64_t endless_bytes(const model::Network& network) {
  std::uint64_t fastest_bps = 1'000'000'000;
  for (const model::Link& link : network.links) fastest_bps = std::max(fastest_bps, link.rate_bps);
  const double bytes = static_cast<double>(fastest_bps) / 8 * std::chrono::duration<double>(network.stop).count();
  return 1 + static_cast<std::uint64_t>(std::min(bytes, static_cast<double>(max_flow_bytes) / 2));
}

class MatrixReader {
 public:
  MatrixReader(Draft& draft, const Value& traffic, const topology::Source& source)
      : draft_(draft),
        rows_(source),
        headings_(read_matrix_headings(rows_, source)),
        flows_(draft, traffic, source, NumberedFlows::Counts::hosts),
        unsized_bytes_(flows_.given_bytes()) {
    if (unsized_bytes_ == 0 && draft.scenario.network.stop != never)
      unsized_bytes_ = endless_bytes(draft.scenario.network);
  }

  /// Returns the number of flows that have no size.
  std::size_t read() {
    for (std::uint64_t done = 0; done < headings_.connections; ++done) {
      if (done > 0) rows_.next_of(done, headings_.connections, "connection");
      read_connection();
    }
    if (headings_.connections == 0 || rows_.next()) {
      rows_.refuse(rows_[0], fmt::format("there are more rows than the {} that the heading states; correct it",
                                         schemas::counted(headings_.connections, "connection")));
    }
    add_notes();
    return unsized_;
  }

 private:
  struct Connection {
    std::optional<Time> start;
    std::uint64_t bytes = 0;
  };

  void read_connection() {
    const std::string_view ends = rows_[0];
    const std::size_t arrow = ends.find("->");
    if (arrow == std::string_view::npos)
      rows_.refuse(ends, schemas::quote(ends) + R"( is not a connection, like "0->13")");
    Connection connection;
    for (std::size_t column = 1; column < rows_.words().size(); column += 2) read_key(column, connection);
    if (!connection.start) rows_.refuse(ends, R"(the connection needs a "start")");
    if (connection.bytes == 0 && unsized_bytes_ == 0) {
      rows_.refuse(ends,
                   "a connection of no size sends for ever; end the run with --set stop=10ms, or size it with "
                   "--set traffic.bytes=2MB, say");
    }
    unsized_ += connection.bytes == 0 ? 1 : 0;
    flows_.add(rows_, ends.substr(0, arrow), ends.substr(arrow + 2),
               connection.bytes == 0 ? unsized_bytes_ : connection.bytes, *connection.start);
  }

  void read_key(std::size_t column, Connection& connection) {
    const std::string key = schemas::lower_case(rows_[column]);
    if (key.ends_with("trigger") || key == "addon") rows_.refuse(rows_[column], no_triggers);
    if (key != "start" && key != "size" && key != "id" && key != "prio") {
      rows_.refuse(rows_[column], schemas::quote(rows_[column]) + " is not known; use start, size, id or prio");
    }
    if (column + 1 == rows_.words().size()) rows_.refuse(rows_[column], schemas::quote(key) + " has no value");
    const std::string_view value = rows_[column + 1];
    if (key == "size") connection.bytes = rows_.whole_number(value, "size", max_flow_bytes);
    has_priorities_ = has_priorities_ || key == "prio";
    if (key != "start") return;
    const double picoseconds = rows_.number(value, "start", 0, 1e19);
    if (picoseconds != std::floor(picoseconds)) {
      rows_.refuse(value, "start is in whole picoseconds; if this file has microseconds, multiply them by 1000000");
    }
    delayed_ = delayed_ || picoseconds > 0;
    connection.start = Time{std::llround(picoseconds / 1000)};
  }

  void add_notes() {
    if (headings_.hosts && !draft_.hosts.empty() && headings_.hosts != draft_.hosts.size()) {
      flows_.note(fmt::format("the matrix is for {}, and the network has {}",
                              schemas::counted(*headings_.hosts, "host"), schemas::grouped(draft_.hosts.size())));
    }
    if (delayed_) flows_.note("took the starts as picoseconds, as htsim does; some of its versions have microseconds");
    if (has_priorities_) flows_.note(R"(ignored "prio": all flows share a link's queue)");
    if (unsized_ > 0 && flows_.given_bytes() == 0) {
      flows_.note(fmt::format("{} of no size will send until the run stops, and so never complete",
                              schemas::counted(unsized_, "flow")));
    }
  }

  const Draft& draft_;
  topology::Rows rows_;
  MatrixHeadings headings_;
  NumberedFlows flows_;
  std::uint64_t unsized_bytes_;
  std::size_t unsized_ = 0;
  bool delayed_ = false;
  bool has_priorities_ = false;
};

}  // namespace

void read_connection_matrix(Draft& draft, const Value& traffic, const topology::Source& source) {
  if (MatrixReader(draft, traffic, source).read() == 0) {
    traffic.forbid({"bytes"}, "applies only to connections of no size, and the matrix has none");
  }
}

std::uint64_t fat_tree_for_matrix(const topology::Source& source) {
  topology::Rows rows(source);
  const std::uint64_t hosts = read_matrix_headings(rows, source).hosts.value_or(0);
  std::uint64_t k = 2;
  while (k * k * k / 4 < hosts) k += 2;
  if (k * k * k / 4 == hosts) return k;
  throw schemas::InputError(fmt::format(
      R"({}: a connection matrix of htsim, for {}, which is no fat tree's number; name it as the "file" of "traffic" )"
      R"(in a scenario with a "leaf_spine" or another network)",
      source.name, schemas::counted(hosts, "host")));
}

}  // namespace dsb::reader
