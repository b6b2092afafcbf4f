#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <vector>

namespace dsb::model {

/// Items grouped by a small integer key in one array, such as the arcs of a graph by their vertex.
template <class Item>
class Groups {
 public:
  struct Group {
    const Item* first;
    const Item* last;
    [[nodiscard]] const Item* begin() const { return first; }
    [[nodiscard]] const Item* end() const { return last; }
    [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(last - first); }
    const Item& operator[](std::size_t index) const { return first[index]; }
  };

  Groups() = default;

  /// Calls `list(add)` twice, and it must call `add(key, item)` alike both times. A group keeps that order.
  template <class List>
  Groups(std::size_t keys, const List& list) : starts_(keys + 2) {
    list([this](std::size_t key, const Item&) { ++starts_[key + 2]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    items_.resize(starts_.back());
    list([this](std::size_t key, const Item& item) { items_[starts_[key + 1]++] = item; });
    starts_.pop_back();
  }

  [[nodiscard]] std::uint32_t keys() const { return static_cast<std::uint32_t>(starts_.size() - 1); }
  [[nodiscard]] std::size_t items() const { return items_.size(); }
  Group operator[](std::size_t key) const { return {items_.data() + starts_[key], items_.data() + starts_[key + 1]}; }

 private:
  std::vector<std::uint32_t> starts_{0};
  std::vector<Item> items_;
};

}  // namespace dsb::model
