#pragma once

#include <cstdint>
#include <vector>

#include "base/assert.hpp"

namespace dsb::kernel {

/// Numbered places for what travels with a packet. A place is reused as it was left, so a steady run allocates nothing.
template <typename Item>
class Pool {
 public:
  /// Never returns 0. That place always holds an empty item, and releasing it does nothing.
  std::uint32_t take() {
    if (vacant_.empty()) {
      vacant_.push_back(static_cast<std::uint32_t>(items_.size()));
      items_.emplace_back();
    }
    const std::uint32_t place = vacant_.back();
    vacant_.pop_back();
    if constexpr (base::assertions_on) {
      taken_.resize(items_.size());
      taken_[place] = true;
    }
    return place;
  }

  Item& operator[](std::uint32_t place) { return items_[checked(place)]; }
  const Item& operator[](std::uint32_t place) const { return items_[checked(place)]; }

  void release(std::uint32_t place) {
    if (place == 0) return;
    DSB_ASSERT(taken_.at(place), "each packet is released once");
    if constexpr (base::assertions_on) taken_[place] = false;
    vacant_.push_back(place);
  }

  [[nodiscard]] std::size_t places_taken() const { return items_.size() - 1 - vacant_.size(); }

 private:
  [[nodiscard]] std::uint32_t checked(std::uint32_t place) const {
    DSB_ASSERT(place == 0 || taken_.at(place), "no packet is used after its release");
    return place;
  }

  std::vector<Item> items_ = std::vector<Item>(1);
  std::vector<std::uint32_t> vacant_;
  std::vector<bool> taken_;  // Kept only for the assertions.
};

}  // namespace dsb::kernel
