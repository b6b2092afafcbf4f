#pragma once

#include <vector>

#include "backplane/assignment.hpp"
#include "dsb/dsb.h"

namespace dsb::backplane {

/// An assignment as the C interface shows it. It points into the assignment.
struct ScenarioView {
  ScenarioView() = default;
  explicit ScenarioView(const Assignment& assignment);

  dsb_run run{"", 0, DSB_NEVER, 0, 0, 0, 0, 0, 0};
  std::vector<dsb_node> nodes;
  std::vector<dsb_link> links;
  std::vector<std::vector<dsb_link_state>> changes;  ///< By link.
  std::vector<dsb_flow> flows;
  std::vector<dsb_subnet> subnets;
};

}  // namespace dsb::backplane
