#include "traces/journey_text.hpp"

#include <fmt/core.h>

#include <array>

#include "results/csv_tables.hpp"
#include "schemas/text.hpp"
#include "schemas/wording.hpp"
#include "traces/columns.hpp"

namespace dsb::launcher {
namespace {

/// In the order of ItemFate.
constexpr std::array<std::string_view, 6> fate_names{"exported", "imported", "defaulted", "baggage", "dropped", "lost"};

/// A line for each protocol, and more where that would be too wide.
std::string items_text(const JourneyStep& step, std::size_t fate) {
  constexpr std::size_t widest = 116;
  std::string text;
  std::size_t line_start = 0;
  const std::string* protocol = nullptr;
  for (const FollowedItem& item : step.items) {
    if (static_cast<std::size_t>(item.fate) != fate) continue;
    // The value was shown as the packet left.
    const bool with_value = !step.arrives && item.fate != ItemFate::lost;
    const std::string word = fmt::format(" {}{}{}", item.name, with_value ? "=" : "", with_value ? item.value : "");
    const bool is_new = protocol == nullptr || *protocol != item.protocol;
    if (is_new || text.size() - line_start + word.size() > widest) {
      line_start = text.size();
      text += fmt::format("\n    {:9}  {:{}}", protocol == nullptr ? fate_names[fate] : "",
                          is_new ? item.protocol + ":" : "", item.protocol.size() + 1);
    }
    protocol = &item.protocol;
    text += word;
  }
  return text;
}

}  // namespace

std::string journeys_text(const model::Scenario& scenario, const Results& results) {
  std::string text;
  for (const Journey& journey : results.journeys) {
    text += fmt::format("\nA packet of {}\n", title_of(scenario, journey.trace));
    for (const JourneyStep& step : journey.steps) {
      const std::string federate = schemas::quote(results.performance.federates[step.federate].name);
      const std::string to = schemas::quote(scenario.node_names[step.to]);
      text += step.arrives ? fmt::format("  arrives in federate {}, at {} at {} s", federate, to,
                                         schemas::exact_seconds(step.arrival))
                           : fmt::format("  leaves federate {}, from {} to {}", federate,
                                         schemas::quote(scenario.node_names[step.from]), to);
      if (step.is_guess) text += " (or another does: ipv4.identification has gone missing)";
      for (std::size_t fate = 0; fate < fate_names.size(); ++fate) text += items_text(step, fate);
      text += '\n';
    }
    text += fmt::format("  {}\n", journey.ending);
  }
  return text;
}

std::string journeys_rows(const model::Scenario& scenario, const Results& results) {
  std::string rows;
  for (const Journey& journey : results.journeys) {
    for (const JourneyStep& step : journey.steps) {
      const std::string start =
          fmt::format("{},{},{},{},{},{},{}", journey.trace.flow(), journey.trace.is_reverse() ? "reverse" : "forward",
                      csv_text(results.performance.federates[step.federate].name), step.arrives ? "arrives" : "leaves",
                      csv_text(scenario.node_names[step.from]), csv_text(scenario.node_names[step.to]),
                      schemas::exact_seconds(step.arrival));
      for (const FollowedItem& item : step.items) {
        rows += fmt::format("{},{},{},{},{}\n", start, csv_text(item.protocol), csv_text(item.name),
                            fate_names[static_cast<std::size_t>(item.fate)], item.value);
      }
    }
  }
  return rows;
}

}  // namespace dsb::launcher
