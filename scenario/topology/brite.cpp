#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "drawing.hpp"
#include "schemas/quantity.hpp"
#include "schemas/text.hpp"
#include "topology/rows.hpp"

namespace dsb::topology {
namespace {

/// "Nodes: ( 100 )" heads rows that start with an id. "Edges: ( 200 )" heads rows of id, from, to, length in km, delay
/// in ms, rate in Mb/s, the two autonomous systems, type, and U or D for undirected or directed.
class BriteReader {
 public:
  explicit BriteReader(const Source& source) : source_(source), rows_(source) {}

  Drawing read() && {
    while (rows_.next()) read_line(rows_.line());
    check_count(nodes_, drawing_.nodes.size(), "Nodes");
    check_count(edges_, drawing_.edges.size(), "Edges");
    drawing_.note("took the delay of {} from its length, at the speed of light", from_length_, "link");
    return std::move(drawing_);
  }

 private:
  void read_line(std::string_view line) {
    const std::string heading = schemas::lower_case(line.substr(0, 6));
    if (heading == "nodes:" || heading == "edges:") {
      std::string_view& section = heading == "nodes:" ? nodes_ : edges_;
      if (!section.empty()) rows_.refuse(line, "a second such section; keep one network in a file");
      section = line;
    } else if (!edges_.empty()) {
      rows_.expect(6, SIZE_MAX, "id, from, to, length, delay and bandwidth");
      read_edge(rows_.words());
    } else if (!nodes_.empty()) {
      rows_.expect(3, SIZE_MAX, "id, x and y");
      DrawnNode& node = drawing_.add_node(source_, rows_.offset());
      node.id = rows_[0];
      const std::optional<double> x = schemas::parse_number(rows_[1]);
      if (const std::optional<double> y = schemas::parse_number(rows_[2]); x && y) node.point = Point{*x, *y};
    }
  }

  /// In the base unit. BRITE writes -1 for what a model does not give.
  [[nodiscard]] std::optional<std::int64_t> measure(std::string_view column, std::string_view name, double unit) const {
    const double number = rows_.number(column, name, -HUGE_VAL, HUGE_VAL);
    if (number == -1) return std::nullopt;
    if (number < 0 || number * unit >= 1e18) {
      rows_.refuse(column,
                   fmt::format("{} {} is {}", name, schemas::quote(column), number < 0 ? "negative" : "too large"));
    }
    return std::llround(number * unit);
  }

  void read_edge(const std::vector<std::string_view>& columns) {
    constexpr double light_ns_per_km = 1e9 / 299'792.458;
    DrawnEdge& edge = drawing_.add_edge(source_, rows_.offset());
    edge.ends = {drawing_.ids.number(columns[1]), drawing_.ids.number(columns[2])};
    edge.directed = columns.size() > 9 && columns[9] == "D";
    std::optional<std::int64_t> delay = measure(columns[4], "delay", 1e6);
    if (!delay) {
      delay = measure(columns[3], "length", light_ns_per_km);
      from_length_ += delay ? 1 : 0;
    }
    if (delay) edge.delay = Time{*delay};
    if (const std::int64_t rate = measure(columns[5], "bandwidth", 1e6).value_or(0); rate > 0) edge.rate_bps = rate;
  }

  void check_count(std::string_view heading, std::size_t rows, std::string_view name) const {
    if (heading.empty()) {
      source_.refuse(source_.text.size(), fmt::format("there is no \"{}:\" section; the file may be cut short", name));
    }
    const std::string_view rest = heading.substr(std::min(heading.find_first_of("0123456789"), heading.size()));
    const std::string_view stated = rest.substr(0, rest.find_first_not_of("0123456789"));
    if (stated.empty() || schemas::parse_number(stated) == static_cast<double>(rows)) return;
    rows_.refuse(heading, fmt::format("{} is followed by {}; the file is cut short, or the count is wrong",
                                      schemas::quote(heading), schemas::counted(rows, "row")));
  }

  const Source& source_;
  Rows rows_;
  std::string_view nodes_;  ///< The section's heading, once it is seen.
  std::string_view edges_;
  std::size_t from_length_ = 0;
  Drawing drawing_;
};

}  // namespace

Drawing read_brite(const Source& source) { return BriteReader(source).read(); }

}  // namespace dsb::topology
