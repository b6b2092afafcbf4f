#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "messages/layout.hpp"

namespace dsb::backplane {

/// Copies of numbers from one buffer to another, grouped by size so that each is a load and a store.
class Copies {
 public:
  void add(std::uint32_t from, std::uint32_t to, std::uint32_t size) {
    lanes_[std::countr_zero(size)].push_back({from, to});
  }

  [[gnu::always_inline]] void run(const std::uint8_t* from, std::uint8_t* to) const {
    run_lane<std::uint8_t>(lanes_[0], from, to);
    run_lane<std::uint16_t>(lanes_[1], from, to);
    run_lane<std::uint32_t>(lanes_[2], from, to);
    run_lane<std::uint64_t>(lanes_[3], from, to);
  }

  /// Calls `visit(from, to, size)` in the order of run().
  void for_each(const auto& visit) const {
    for (std::uint32_t lane = 0; lane < lanes_.size(); ++lane) {
      for (const Copy copy : lanes_[lane]) visit(copy.from, copy.to, 1U << lane);
    }
  }

 private:
  struct Copy {
    std::uint32_t from;
    std::uint32_t to;
  };

  template <class Number>
  static void run_lane(const std::vector<Copy>& lane, const std::uint8_t* from, std::uint8_t* to) {
    for (const Copy& copy : lane) store(to + copy.to, load<Number>(from + copy.from));
  }

  std::array<std::vector<Copy>, 4> lanes_;
};

}  // namespace dsb::backplane
