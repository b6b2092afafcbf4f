#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "csv_table.hpp"
#include "link_finder.hpp"
#include "schemas/quantity.hpp"
#include "sections.hpp"

namespace dsb::reader {
namespace {

class ChangeReader {
 public:
  explicit ChangeReader(Draft& draft) : draft_(draft), links_(draft) {}

  void read(const Value& entry) {
    model::LinkChange change{.at = (entry["time"] ? entry["time"] : entry["at"]).time()};
    if (entry["up"]) change.up = entry["up"].flag();
    if (entry["rate"]) change.rate_bps = entry["rate"].rate();
    if (entry["delay"]) change.delay = entry["delay"].time();
    if (entry["loss"]) change.loss = within(entry["loss"], 0, 1);
    if (entry["weight"]) change.weight = within(entry["weight"], 1e-6, 1e9);
    if (!change.up && !change.rate_bps && !change.delay && !change.loss && !change.weight) {
      entry.refuse(R"(changes nothing; give "up", "rate", "delay", "loss" or "weight")");
    }
    if (change.weight) draft_.lists_weights = true;
    for (const std::uint32_t channel : links_.channels(entry)) {
      change.channel = channel;
      draft_.scenario.network.changes.push_back(change);
    }
  }

 private:
  /// A row of a file has not been through the schema.
  static double within(const Value& value, double least, double most) {
    std::string text = value.text();
    std::ranges::replace(text, ',', '.');
    const bool is_percent = text.ends_with('%');
    if (is_percent) text.pop_back();
    const double number = schemas::parse_number(text).value_or(-1) / (is_percent ? 100 : 1);
    if (number < least || number > most) value.refuse(fmt::format("must be a number from {} to {}", least, most));
    return number;
  }

  Draft& draft_;
  LinkFinder links_;
};

}  // namespace

void read_changes(Draft& draft, const nlohmann::json& document, const Value::Locate& locate) {
  const Value changes = Value(document, locate)["changes"];
  if (changes.size() == 0) return;
  ChangeReader reader(draft);
  std::size_t place = 0;
  changes.for_each([&](const Value& entry) {
    const nlohmann::json& given = document["changes"][place++];
    if (!entry["file"]) return reader.read(entry);
    entry.forbid({"at"}, R"(does not apply with a "file", whose rows have the times)");
    const CsvTable table{.keys = {"at", "time", "from", "to", "direction", "up", "rate", "delay", "loss", "weight"},
                         .required = {"at"},
                         .rows_are = "changes"};
    read_csv_rows(draft, draft.path_of(entry["file"]), table, given, [&](const Value& row) { reader.read(row); });
  });
  std::ranges::stable_sort(draft.scenario.network.changes, {},
                           [](const model::LinkChange& change) { return std::pair(change.channel, change.at); });
}

}  // namespace dsb::reader
