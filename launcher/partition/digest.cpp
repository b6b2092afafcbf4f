#include "partition/digest.hpp"

#include <fmt/core.h>

#include "part/part.hpp"
#include "schemas/fingerprint.hpp"

namespace dsb::launcher {

std::string run_digest(const model::Scenario& scenario, const Partition& partition) {
  std::uint64_t split = 0;
  const auto add = [&split](std::uint64_t value) { split = schemas::fingerprint::detail::mix(split, value); };
  const auto add_text = [&add](const std::string& text) {
    add(text.size());
    for (const char character : text) add(static_cast<unsigned char>(character));
  };
  for (const std::uint32_t owner : partition.owners) add(owner);
  for (const PlannedFederate& federate : partition.federates) {
    add(static_cast<std::uint64_t>(federate.engine));
    for (const std::vector<std::string>* words : {&federate.command, &federate.protocols}) {
      for (const std::string& word : *words) add_text(word);
    }
  }
  for (const auto& [node, alias] : scenario.aliases) {
    add(node);
    add_text(alias);
  }
  return fmt::format("{:016x}-{:016x}", part::digest(scenario.network), split);
}

}  // namespace dsb::launcher
