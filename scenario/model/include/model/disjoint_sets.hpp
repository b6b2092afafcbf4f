#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace dsb::model {

/// Union-find, in which a set's least member stands for it.
class DisjointSets {
 public:
  explicit DisjointSets(std::size_t members)
      : parents_(members), sizes_(members, 1), count_(static_cast<std::uint32_t>(members)) {
    std::iota(parents_.begin(), parents_.end(), 0U);
  }

  std::uint32_t find(std::uint32_t member) {
    while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
    return member;
  }

  void join(std::uint32_t one, std::uint32_t other) {
    one = find(one);
    other = find(other);
    if (one == other) return;
    const auto [least, greatest] = std::minmax(one, other);
    parents_[greatest] = least;
    sizes_[least] += sizes_[greatest];
    largest_ = std::max(largest_, sizes_[least]);
    --count_;
  }

  [[nodiscard]] std::size_t members() const { return parents_.size(); }
  /// How many sets there are.
  [[nodiscard]] std::uint32_t count() const { return count_; }
  std::uint32_t size_of_set(std::uint32_t member) { return sizes_[find(member)]; }
  [[nodiscard]] std::uint32_t size_of_largest() const { return largest_; }

  /// Each member's set, numbered from 0 in the order of their least members.
  [[nodiscard]] std::vector<std::uint32_t> numbers() const {
    std::vector<std::uint32_t> sets(parents_.size());
    std::uint32_t next = 0;
    for (std::uint32_t member = 0; member < sets.size(); ++member) {
      sets[member] = parents_[member] == member ? next++ : sets[parents_[member]];
    }
    return sets;
  }

 private:
  std::vector<std::uint32_t> parents_;
  std::vector<std::uint32_t> sizes_;
  std::uint32_t count_;
  std::uint32_t largest_ = 1;
};

}  // namespace dsb::model
