#pragma once

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "mesh.hpp"

namespace dsb::routing {

/// The places that a search has reached and not yet left, nearest first.
class Frontier {
 public:
  using Entry = std::pair<Cost, Place>;

  /// With uniform costs, places come in order and a plain queue will do.
  explicit Frontier(bool in_order) : in_order_(in_order) {}

  [[nodiscard]] bool empty() const { return first_ == entries_.size(); }
  [[nodiscard]] Cost nearest() const { return empty() ? impassable : entries_[first_].first; }

  void clear() {
    entries_.clear();
    first_ = 0;
  }

  void push(Cost distance, Place place) {
    entries_.emplace_back(distance, place);
    if (!in_order_) std::ranges::push_heap(entries_, std::greater());
  }

  Entry pop() {
    if (in_order_) return entries_[first_++];
    std::ranges::pop_heap(entries_, std::greater());
    const Entry entry = entries_.back();
    entries_.pop_back();
    return entry;
  }

 private:
  bool in_order_;
  std::vector<Entry> entries_;
  std::size_t first_ = 0;
};

}  // namespace dsb::routing
