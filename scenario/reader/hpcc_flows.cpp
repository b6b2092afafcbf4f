// The flow file of HPCC's simulator: a count, and then rows of "from to priority port bytes start". Some of its
// descendants leave out the port.
#include <fmt/core.h>

#include <cmath>
#include <set>

#include "flow_files.hpp"
#include "numbered_flows.hpp"
#include "schemas/wording.hpp"

namespace dsb::reader {

void read_hpcc_flows(Draft& draft, const Value& traffic, const topology::Source& source) {
  traffic.forbid({"bytes"}, "does not go with a flow file of HPCC, which gives each flow's size");
  NumberedFlows flows(draft, traffic, source, NumberedFlows::Counts::nodes);
  topology::Rows rows(source);
  rows.next_of(0, 1, "row");
  const std::uint64_t count = rows.whole_number(rows[0], "the count of flows", max_scenario_flows);
  if (count == 0) rows.refuse(rows[0], "the file states that it has no flows");
  std::set<std::uint64_t> priorities;
  std::size_t columns = 0;
  for (std::uint64_t done = 0; done < count; ++done) {
    rows.next_of(done, count, "flow");
    // A row that has lost a word must not pass for the shorter form.
    if (done == 0) columns = rows.words().size() == 5 ? 5 : 6;
    rows.expect(columns, columns,
                columns == 5 ? "from, to, priority, bytes and start" : "from, to, priority, port, bytes and start");
    priorities.insert(rows.whole_number(rows[2], "priority", UINT16_MAX));
    if (columns == 6) static_cast<void>(rows.whole_number(rows[3], "port", UINT16_MAX));
    const std::uint64_t bytes = rows.whole_number(rows[columns - 2], "size", max_flow_bytes);
    if (bytes == 0) rows.refuse(rows[columns - 2], "a flow needs at least 1 byte");
    const double seconds = rows.number(rows[columns - 1], "start", 0, 1e9);
    flows.add(rows, rows[0], rows[1], bytes, Time{std::llround(seconds * 1e9)});
  }
  if (const std::size_t further = rows.count_further_rows(); further > 0) {
    flows.note(
        fmt::format("left out {} beyond the count in the first row, as HPCC does", schemas::counted(further, "row")));
  }
  if (priorities.size() > 1) flows.note("ignored the flows' priorities: they all share a link's queue");
  flows.note(
      R"(HPCC sends by RDMA over lossless links; here the flows follow "traffic" and "tcp", and queues can drop)");
}

}  // namespace dsb::reader
