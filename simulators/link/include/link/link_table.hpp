#pragma once

#include <bit>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "model/network.hpp"

namespace dsb::link {

/// A value for each of some links, found without a search: one is looked up for every packet between federates. The
/// table is mostly empty, so the first place tried is nearly always right.
template <typename Value>
class LinkTable {
 public:
  explicit LinkTable(std::size_t most_links)
      : shift_(std::countl_zero(std::uint64_t{4 * most_links + 1})), entries_(std::size_t{1} << (64 - shift_)) {}

  void add(model::LinkId link, Value value) { entry_for(link).emplace(link, std::move(value)); }

  /// Null if the link was not added.
  Value* find(model::LinkId link) {
    Entry& entry = entry_for(link);
    return entry ? &entry->second : nullptr;
  }

 private:
  using Entry = std::optional<std::pair<model::LinkId, Value>>;

  Entry& entry_for(model::LinkId link) {
    std::size_t place = static_cast<std::uint64_t>(link) * 0x9e3779b97f4a7c15U >> shift_;
    while (entries_[place] && entries_[place]->first != link) place = (place + 1) % entries_.size();
    return entries_[place];
  }

  unsigned shift_;
  std::vector<Entry> entries_;
};

}  // namespace dsb::link
