#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "wireless/frame.hpp"

namespace dsb::wireless {

/// A radio's first-in, first-out queue: a ring that grows to the longest backlog, and then allocates no more.
template <class Content>
class PacketQueue {
 public:
  struct Entry {
    Content content;
    RadioIndex receiver = 0;
  };

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  Entry& front() { return ring_[first_]; }
  [[nodiscard]] const Entry& front() const { return ring_[first_]; }

  void push(Content content, RadioIndex receiver) {
    if (size_ == ring_.size()) grow();
    ring_[wrap(first_ + size_++)] = {std::move(content), receiver};
  }

  void pop() {
    first_ = wrap(first_ + 1);
    --size_;
  }

  Content take_last() { return std::move(ring_[wrap(first_ + --size_)].content); }

 private:
  [[nodiscard]] std::size_t wrap(std::size_t place) const {
    return place < ring_.size() ? place : place - ring_.size();
  }

  void grow() {
    std::rotate(ring_.begin(), ring_.begin() + static_cast<std::ptrdiff_t>(first_), ring_.end());
    first_ = 0;
    ring_.resize(std::max<std::size_t>(2, 2 * size_));
  }

  std::vector<Entry> ring_;
  std::size_t first_ = 0;
  std::size_t size_ = 0;
};

}  // namespace dsb::wireless
