#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/federation.hpp"
#include "model/identities.hpp"
#include "model/trace.hpp"

/// One packet's way from federate to federate.
namespace dsb::launcher {

/// What a federate did with an item. It may carry baggage as the packet arrives, and hand it back as it leaves.
enum class ItemFate : std::uint8_t { exported, imported, defaulted, baggage, dropped, lost };

struct FollowedItem {
  std::string protocol;
  std::string name;
  ItemFate fate;
  std::string value;  ///< Empty for a default, which only the simulator knows.
};

/// The packet leaves a federate, or arrives at one.
struct JourneyStep {
  bool arrives;
  base::Rank federate;
  model::NodeIndex from;  ///< The ends of the link.
  model::NodeIndex to;
  model::Time arrival;
  std::vector<FollowedItem> items;
  bool is_guess = false;  ///< It had no identification, so the flow's next packet to leave stands for it.
};

struct Journey {
  model::Trace trace;
  std::vector<JourneyStep> steps;
  std::string ending;  ///< A sentence on why there is no further step.
};

}  // namespace dsb::launcher
