#pragma once

#include <map>
#include <vector>

#include "dsb/network.h"
#include "schemas/commands.hpp"
#include "session/session.hpp"

namespace dsb::backplane {

/// Checks an application's changes of links. What it refuses does not depend on how the run is split.
class LinkChanges {
 public:
  struct Checked {
    std::vector<std::uint32_t> channels;
    schemas::commands::ChangeLink arguments;
  };

  explicit LinkChanges(Session& session) : session_(session) {}

  /// Throws std::invalid_argument.
  Checked check(const char* from, const char* to, const dsb_link_change& change);

 private:
  std::vector<std::uint32_t> channels_between(std::uint32_t from, std::uint32_t to);

  Session& session_;
  std::multimap<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t> channels_;  // By addresses, once it is needed.
};

}  // namespace dsb::backplane
