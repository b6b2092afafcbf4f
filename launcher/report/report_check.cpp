#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "report/embedded.hpp"
#include "report/report.hpp"

namespace dsb::launcher {

void check_report_data(const schemas::JsonDocument& data) {
  using nlohmann::json;
  const json& root = data.root();
  if (!root.contains("$format")) data.refuse(root, "not the data of a report");
  data.validate(report_schema);

  // What a schema cannot say: that each place is within its list.
  const auto expect_place = [&](const json& place, const json& list, std::string_view things) {
    if (place.is_number_unsigned() && place.get<std::uint64_t>() < list.size()) return;
    data.refuse(place, fmt::format("is not the number of one of the {} {}", list.size(), things));
  };
  const json& federates = root["results"]["performance"]["federates"];
  const auto expect_federates = [&](const json& list) {
    for (const json& entry : list) expect_place(entry["federate"], federates, "federates");
  };
  if (root["federates"].size() != federates.size()) {
    data.refuse(root["federates"],
                fmt::format("needs an entry for each of the {} federates of the results", federates.size()));
  }
  for (const json& federate : root["federates"]) expect_federates(federate["blocked_on"]);
  expect_federates(root["map"]["groups"]);
  if (root.contains("fields")) {
    for (const json& field : root["fields"]) expect_federates(field["radios"]);
  }
  expect_federates(root["channels"]["busiest"]);
  expect_federates(root["channels"]["dropping"]);
  for (const json& edge : root["map"]["edges"]) {
    for (const json& end : edge["ends"]) expect_place(end, root["map"]["groups"], "groups");
  }
  const json& columns = root["consensus"]["columns"];
  for (const json& column : columns) {
    for (const json& rank : column) expect_place(rank, federates, "federates");
  }
  for (const json& protocol : root["consensus"]["protocols"]) {
    if (protocol["roles"].size() != columns.size())
      data.refuse(protocol["roles"], "needs a role for each of the columns");
  }
}

}  // namespace dsb::launcher
