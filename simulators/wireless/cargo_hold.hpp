#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace dsb::wireless {

/// The bytes that packets bring in from outside. Places are reused, so a steady run allocates nothing.
class CargoHold {
 public:
  /// Empty cargo has place 0, which needs no release.
  std::uint32_t stow(std::span<const std::byte> cargo) {
    if (cargo.empty()) return 0;
    if (vacant_.empty()) {
      vacant_.push_back(static_cast<std::uint32_t>(places_.size()));
      places_.emplace_back();
    }
    const std::uint32_t place = vacant_.back();
    vacant_.pop_back();
    places_[place].assign(cargo.begin(), cargo.end());
    return place;
  }

  [[nodiscard]] std::span<const std::byte> at(std::uint32_t place) const { return places_[place]; }

  void release(std::uint32_t place) {
    if (place != 0) vacant_.push_back(place);
  }

 private:
  std::vector<std::vector<std::byte>> places_{1};
  std::vector<std::uint32_t> vacant_;
};

}  // namespace dsb::wireless
