#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "drawing.hpp"
#include "schemas/quantity.hpp"
#include "schemas/text.hpp"

namespace dsb::topology {
namespace {

/// "Nodes: ( 100 )" heads rows that start with an id. "Edges: ( 200 )" heads rows of id, from, to, length in km, delay
/// in ms, rate in Mb/s, the two autonomous systems, type, and U or D for undirected or directed.
class BriteReader {
 public:
  explicit BriteReader(const Source& source) : source_(source) {}

  Drawing read() && {
    const std::string_view text = source_.text;
    for (std::size_t start = 0; start < text.size();) {
      const std::size_t end = std::min(text.find('\n', start), text.size());
      const std::string_view line = text.substr(start, end - start);
      if (const std::string_view content = schemas::trim(line.substr(0, line.find('#'))); !content.empty())
        read_line(content);
      start = end + 1;
    }
    check_count(nodes_, drawing_.nodes.size(), "Nodes");
    check_count(edges_, drawing_.edges.size(), "Edges");
    if (from_length_ > 0) {
      drawing_.notes.push_back(fmt::format("took the delay of {} from its length, at the speed of light",
                                           schemas::counted(from_length_, "link")));
    }
    return std::move(drawing_);
  }

 private:
  [[nodiscard]] std::size_t offset_of(std::string_view part) const { return part.data() - source_.text.data(); }

  void read_line(std::string_view line) {
    const std::string heading = schemas::lower_case(line.substr(0, 6));
    if (heading == "nodes:" || heading == "edges:") {
      std::string_view& section = heading == "nodes:" ? nodes_ : edges_;
      if (!section.empty()) source_.refuse(offset_of(line), "a second such section; keep one network in a file");
      section = line;
    } else if (!edges_.empty()) {
      read_edge(columns_of(line, 6, "id, from, to, length, delay and bandwidth"));
    } else if (!nodes_.empty()) {
      drawing_.add_node(source_, offset_of(line)).id = columns_of(line, 3, "id, x and y")[0];
    }
  }

  [[nodiscard]] std::vector<std::string_view> columns_of(std::string_view line, std::size_t least,
                                                         std::string_view names) const {
    constexpr std::size_t most = 10;
    std::vector<std::string_view> columns;
    for (std::string_view rest = line; !rest.empty() && columns.size() < most;) {
      columns.push_back(rest.substr(0, rest.find_first_of(" \t")));
      rest = schemas::trim(rest.substr(columns.back().size()));
    }
    if (columns.size() < least) {
      source_.refuse(offset_of(line), fmt::format("the row needs {}, with spaces or tabs between them", names));
    }
    return columns;
  }

  /// In the base unit. BRITE writes -1 for what a model does not give.
  [[nodiscard]] std::optional<std::int64_t> measure(std::string_view column, std::string_view name, double unit) const {
    const std::optional<double> number = schemas::parse_number(column);
    if (!number) {
      source_.refuse(offset_of(column), fmt::format("{} {} is not a number; write it like 12.5, with a decimal point",
                                                    name, schemas::quote(column)));
    }
    if (*number == -1) return std::nullopt;
    if (*number < 0 || *number * unit >= 1e18) {
      source_.refuse(offset_of(column),
                     fmt::format("{} {} is {}", name, schemas::quote(column), *number < 0 ? "negative" : "too large"));
    }
    return std::llround(*number * unit);
  }

  void read_edge(const std::vector<std::string_view>& columns) {
    constexpr double light_ns_per_km = 1e9 / 299'792.458;
    DrawnEdge& edge = drawing_.add_edge(source_, offset_of(columns[0]));
    edge.source = columns[1];
    edge.target = columns[2];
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
    source_.refuse(offset_of(heading), fmt::format("{} is followed by {}; the file is cut short, or the count is wrong",
                                                   schemas::quote(heading), schemas::counted(rows, "row")));
  }

  const Source& source_;
  std::string_view nodes_;  ///< The section's heading, once it is seen.
  std::string_view edges_;
  std::size_t from_length_ = 0;
  Drawing drawing_;
};

}  // namespace

Drawing read_brite(const Source& source) { return BriteReader(source).read(); }

}  // namespace dsb::topology
