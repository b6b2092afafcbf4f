#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <vector>

#include "draft.hpp"

namespace dsb::reader {

/// Finds the links that a change or a trace names.
class LinkFinder {
 public:
  explicit LinkFinder(Draft& draft) : draft_(draft), links_(draft.scenario.network.links) {}

  /// From the keys "link", or "from" and "to", and "direction". Two names stand for all the links between the nodes.
  std::vector<std::uint32_t> channels(const Value& entry) {
    const Ways ways = ways_of(entry, Ways::both);
    std::vector<std::uint32_t> channels;
    for (const std::uint32_t forward : forward_channels(entry)) {
      if (ways != Ways::reverse) channels.push_back(forward);
      if (ways != Ways::forward) channels.push_back(forward ^ 1U);
    }
    return channels;
  }

  enum class Ways : std::uint8_t { both, forward, reverse };

  static Ways ways_of(const Value& entry, Ways usual) {
    if (!entry["direction"]) return usual;
    return entry["direction"].choice<Ways>(
        {{"both", Ways::both}, {"forward", Ways::forward}, {"reverse", Ways::reverse}});
  }

 private:
  std::vector<std::uint32_t> forward_channels(const Value& entry) {
    const Value link = entry["link"];
    if (!entry["from"] && !link.is_list()) {
      if (link.count() >= links_.size())
        link.refuse(fmt::format("there are only {} links, counted from 0", links_.size()));
      return {model::channel_of(links_[link.count()].id, 0)};
    }
    if (links_by_ends_.empty()) {
      for (std::uint32_t index = 0; index < links_.size(); ++index) {
        const auto [one, other] = links_[index].ends;
        links_by_ends_.emplace(std::minmax(one, other), index);
      }
    }
    const model::NodeIndex from = draft_.node(entry["from"] ? entry["from"] : link.at(0));
    const model::NodeIndex to = draft_.node(entry["from"] ? entry["to"] : link.at(1));
    std::vector<std::uint32_t> channels;
    for (auto [found, end] = links_by_ends_.equal_range(std::minmax(from, to)); found != end; ++found) {
      const model::Link joining = links_[found->second];
      channels.push_back(model::channel_of(joining.id, joining.end_at(from)));
    }
    if (channels.empty()) {
      (entry["from"] ? entry : link)
          .refuse(fmt::format("no link joins {} and {}", draft_.quoted_name(from), draft_.quoted_name(to)));
    }
    return channels;
  }

  Draft& draft_;
  const model::CompactList<model::Link>& links_;
  std::multimap<std::pair<model::NodeIndex, model::NodeIndex>, std::uint32_t> links_by_ends_;  ///< Places in `links_`.
};

}  // namespace dsb::reader
