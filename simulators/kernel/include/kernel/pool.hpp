#pragma once

#include <cstdint>
#include <vector>

namespace dsb::wireless {

/// Numbered places that are reused as they were left, so a steady run allocates nothing.
template <typename Item>
class Pool {
 public:
  /// Never 0: that place always holds an empty item, and needs no release.
  std::uint32_t take() {
    if (vacant_.empty()) {
      items_.emplace_back();
      return static_cast<std::uint32_t>(items_.size() - 1);
    }
    const std::uint32_t place = vacant_.back();
    vacant_.pop_back();
    return place;
  }

  Item& operator[](std::uint32_t place) { return items_[place]; }

  void release(std::uint32_t place) {
    if (place != 0) vacant_.push_back(place);
  }

 private:
  std::vector<Item> items_ = std::vector<Item>(1);
  std::vector<std::uint32_t> vacant_;
};

}  // namespace dsb::wireless
