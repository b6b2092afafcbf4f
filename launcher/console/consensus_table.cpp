#include "console/consensus_table.hpp"

#include <fmt/core.h>

#include "console/table.hpp"
#include "console/units.hpp"

namespace dsb::launcher {
namespace {

std::string labelled_lines(std::string_view label, const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) text += fmt::format("{}{}\n", label, line);
  return text;
}

TableRow row_with_roles(TableRow cells, const std::vector<backplane::Role>& roles) {
  for (const backplane::Role role : roles) cells.emplace_back(name_of(role));
  return cells;
}

}  // namespace

std::string consensus_table(const backplane::Consensus& consensus) {
  std::vector<TableRow> rows{{"protocol / item", "type", "unit"}};
  rows[0].insert(rows[0].end(), consensus.simulators.begin(), consensus.simulators.end());
  for (std::size_t id = 0; id < consensus.protocols.size(); ++id) {
    const backplane::ManifestProtocol& protocol = consensus.protocols[id];
    rows.push_back(row_with_roles({protocol.name, "", ""}, consensus.roles[id].protocol));
    for (std::size_t index = 0; index < protocol.items.size(); ++index) {
      const backplane::ManifestItem& item = protocol.items[index];
      rows.push_back(row_with_roles({"  " + item.name, backplane::type_name(item.type, item.length), item.unit},
                                    consensus.roles[id].items[index]));
    }
  }
  const std::string findings = labelled_lines("error: ", consensus.errors) +
                               labelled_lines("warning: ", consensus.warnings) +
                               labelled_lines("note: ", consensus.notes);
  return fmt::format("{}\n{}{}{}: {}, {}.\n", table_text(rows, rows.front().size()), findings,
                     findings.empty() ? "" : "\n",
                     consensus.errors.empty() ? "The federation can run" : "The federation is refused",
                     counted(consensus.errors.size(), "error"), counted(consensus.warnings.size(), "warning"));
}

}  // namespace dsb::launcher
