#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <initializer_list>
#include <iterator>
#include <type_traits>
#include <vector>

#include "model/groups.hpp"
#include "model/packed_block.hpp"

namespace dsb::model {

// Elements are returned as constants, so that assigning to one, which would be lost, does not compile.
// NOLINTBEGIN(readability-const-return-type)

/// A list of plain structures that takes a fraction of a vector's memory where neighbours are much alike, as a
/// network's links and flows are. Any element is read in constant time, but as a copy: keep its index, never its
/// address.
template <class Thing>
class CompactList {
  using Block = PackedBlock<Thing>;

 public:
  using value_type = Thing;

  class const_iterator {  // NOLINT(readability-identifier-naming): the standard's name
   public:
    using iterator_category = std::forward_iterator_tag;
    using value_type = Thing;
    using difference_type = std::ptrdiff_t;
    using pointer = void;
    using reference = const Thing;

    const_iterator() = default;
    const_iterator(const CompactList& list, std::size_t index) : list_(&list), index_(index) {}

    const Thing operator*() const { return (*list_)[index_]; }
    const_iterator& operator++() {
      ++index_;
      return *this;
    }
    const_iterator operator++(int) { return {*list_, index_++}; }
    bool operator==(const const_iterator& other) const { return index_ == other.index_; }
    bool operator!=(const const_iterator& other) const { return index_ != other.index_; }

   private:
    const CompactList* list_ = nullptr;
    std::size_t index_ = 0;
  };

  CompactList() = default;
  CompactList(std::initializer_list<Thing> things) {
    for (const Thing& thing : things) push_back(thing);
  }
  explicit CompactList(const std::vector<Thing>& things) {
    for (const Thing& thing : things) push_back(thing);
  }

  [[nodiscard]] std::size_t size() const { return packed_size() + tail_.size(); }
  [[nodiscard]] bool empty() const { return tail_.empty(); }
  [[nodiscard]] const_iterator begin() const { return {*this, 0}; }
  [[nodiscard]] const_iterator end() const { return {*this, size()}; }
  [[nodiscard]] const Thing back() const { return tail_.back(); }

  const Thing operator[](std::size_t index) const {
    return index < packed_size() ? blocks_[index / Block::size].get(index % Block::size) : tail_[index % Block::size];
  }

  /// One member of an element, which is quicker to read than all of it.
  template <auto Member>
  [[nodiscard]] auto field(std::size_t index) const {
    return index < packed_size() ? blocks_[index / Block::size].template field<Member>(index % Block::size)
                                 : tail_[index % Block::size].*Member;
  }

  /// The reference lasts until the next element is added.
  Thing& push_back(const Thing& thing) {
    if (tail_.size() == Block::size) {
      const Thing next = thing;
      blocks_.emplace_back(tail_.data());
      tail_.clear();
      return tail_.emplace_back(next);
    }
    return tail_.emplace_back(thing);
  }

  Thing& emplace_back() { return push_back(Thing{}); }
  void reserve(std::size_t count) { blocks_.reserve(count / Block::size); }
  void clear() { *this = {}; }

  /// Adds default elements until there are `count`.
  void grow_to(std::size_t count) {
    while (size() < count) emplace_back();
  }

  /// Calls `change(element)` for every element, in order.
  template <class Change>
  void update_all(const Change& change) {
    for (std::size_t first = 0; first < size(); first += Block::size) {
      update_block(first / Block::size, [&](Thing* things) {
        std::for_each(things, things + std::min(Block::size, size() - first), change);
      });
    }
  }

  /// Calls `change(element)` for one. That costs as much as changing hundreds of neighbours together.
  template <class Change>
  void update(std::size_t index, const Change& change) {
    update_block(index / Block::size, [&](Thing* things) { change(things[index % Block::size]); });
  }

  /// Calls `change(element, item)` for each item, with the element at `index_of(item)`. An item whose index is beyond
  /// the list is left out. The items of one element keep their order.
  template <class Item, class IndexOf, class Change>
  void update_by(const std::vector<Item>& items, const IndexOf& index_of, const Change& change) {
    const Groups<const Item*> by_block(blocks_.size() + 1, [&](const auto& add) {
      for (const Item& item : items) {
        if (const std::size_t index = index_of(item); index < size()) add(index / Block::size, &item);
      }
    });
    for (std::size_t block = 0; block < by_block.keys(); ++block) {
      if (by_block[block].size() == 0) continue;
      update_block(block, [&](Thing* things) {
        for (const Item* item : by_block[block]) change(things[index_of(*item) % Block::size], *item);
      });
    }
  }

  /// The memory that the elements take.
  [[nodiscard]] std::size_t bytes() const {
    std::size_t total = tail_.size() * sizeof(Thing);
    for (const Block& block : blocks_) total += block.bytes();
    return total;
  }

 private:
  [[nodiscard]] std::size_t packed_size() const { return blocks_.size() * Block::size; }

  template <class Change>
  void update_block(std::size_t block, const Change& change) {
    if (block == blocks_.size()) return change(tail_.data());
    std::array<Thing, Block::size> things;
    for (std::size_t row = 0; row < Block::size; ++row) things[row] = blocks_[block].get(row);
    change(things.data());
    blocks_[block] = Block(things.data());
  }

  std::vector<Block> blocks_;
  std::vector<Thing> tail_;  ///< The last elements, as they are. It is empty only if the list is.
};

// NOLINTEND(readability-const-return-type)

}  // namespace dsb::model
