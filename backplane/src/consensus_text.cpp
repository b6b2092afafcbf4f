#include <fmt/core.h>

#include <algorithm>

#include "backplane/consensus.hpp"

namespace dsb::backplane {
namespace {

using Row = std::vector<std::string>;

std::string labelled_lines(std::string_view label, const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) text += fmt::format("{}{}\n", label, line);
  return text;
}

/// Users' text must not break a row, or steer the terminal.
std::string printable_cell(std::string text) {
  std::replace_if(text.begin(), text.end(), [](unsigned char byte) { return byte < ' ' || byte == 0x7f; }, '?');
  return text;
}

Row make_row(Row cells, const std::vector<Role>& roles) {
  for (const Role role : roles) cells.emplace_back(name_of(role));
  return cells;
}

std::size_t characters_in(const std::string& text) {
  return std::count_if(text.begin(), text.end(), [](unsigned char byte) { return (byte & 0xc0U) != 0x80U; });
}

std::string aligned(const std::vector<Row>& rows) {
  std::vector<std::size_t> widths(rows.front().size());
  for (const Row& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      widths[column] = std::max(widths[column], characters_in(row[column]));
    }
  }
  std::string text;
  for (const Row& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      text += printable_cell(row[column]);
      if (column + 1 < row.size()) text.append(widths[column] - characters_in(row[column]) + 2, ' ');
    }
    text += '\n';
  }
  return text;
}

std::string counted(std::size_t count, std::string_view thing) {
  return fmt::format("{} {}{}", count, thing, count == 1 ? "" : "s");
}

}  // namespace

std::string refusal_text(const Consensus& consensus) {
  std::string text = "the federates' registrations conflict:\n" + labelled_lines("  error: ", consensus.errors) +
                     labelled_lines("  warning: ", consensus.warnings);
  text.pop_back();
  return text;
}

std::string consensus_table(const Consensus& consensus) {
  std::vector<Row> rows{{"protocol / item", "type", "unit"}};
  rows[0].insert(rows[0].end(), consensus.simulators.begin(), consensus.simulators.end());
  for (std::size_t id = 0; id < consensus.protocols.size(); ++id) {
    const ManifestProtocol& protocol = consensus.protocols[id];
    rows.push_back(make_row({protocol.name, "", ""}, consensus.roles[id].protocol));
    for (std::size_t index = 0; index < protocol.items.size(); ++index) {
      const ManifestItem& item = protocol.items[index];
      rows.push_back(
          make_row({"  " + item.name, type_name(item.type, item.length), item.unit}, consensus.roles[id].items[index]));
    }
  }
  const std::string findings = labelled_lines("error: ", consensus.errors) +
                               labelled_lines("warning: ", consensus.warnings) +
                               labelled_lines("note: ", consensus.notes);
  return fmt::format("{}\n{}{}{}: {}, {}.\n", aligned(rows), findings, findings.empty() ? "" : "\n",
                     consensus.errors.empty() ? "The federation can run" : "The federation is refused",
                     counted(consensus.errors.size(), "error"), counted(consensus.warnings.size(), "warning"));
}

}  // namespace dsb::backplane
