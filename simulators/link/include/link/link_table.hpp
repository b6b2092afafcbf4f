#pragma once

#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

#include "model/network.hpp"

namespace dsb::link {

/// A value for each of some links, found without a search: one is looked up for every packet between federates. The
/// table is mostly empty, so the first place tried is nearly always right. Links with neighbouring numbers tend to be
/// used together, and so lie side by side.
template <typename Value>
class LinkTable {
 public:
  explicit LinkTable(std::size_t most_links)
      : shift_(std::countl_zero(std::uint64_t{most_links + most_links / 2 + 1})), entries_(row_size << (64 - shift_)) {}

  void add(model::LinkId link, Value value) { entry_for(link) = {link, std::move(value)}; }

  /// Null if the link was not added.
  Value* find(model::LinkId link) {
    Entry& entry = entry_for(link);
    return entry.link == no_link ? nullptr : &entry.value;
  }

 private:
  /// A link's number picks its column, and a hash of the rest its first row. There are more rows than links.
  static constexpr std::size_t row_size = 8;
  static constexpr model::LinkId no_link{0xffffffff};

  struct Entry {
    model::LinkId link = no_link;
    Value value{};
  };

  Entry& entry_for(model::LinkId link) {
    const auto number = static_cast<std::uint64_t>(link);
    std::size_t place = (number / row_size * 0x9e3779b97f4a7c15U >> shift_) * row_size + number % row_size;
    while (entries_[place].link != link && entries_[place].link != no_link) {
      place = (place + row_size) % entries_.size();
    }
    return entries_[place];
  }

  unsigned shift_;
  std::vector<Entry> entries_;
};

}  // namespace dsb::link
