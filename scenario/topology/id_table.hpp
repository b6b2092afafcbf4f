#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace dsb::topology {

/// Numbers ids from 0, in the order in which they first come. An AS graph looks up a million, and std::unordered_map
/// took most of the time to read one, so this is a flat table with linear probing.
class IdTable {
 public:
  std::uint32_t number(std::string_view id) {
    if (2 * ids_.size() >= slots_.size()) grow();
    const std::uint64_t key = key_of(id);
    Slot& slot = slot_of(key, id);
    if (slot.number == empty) {
      slot = {key, static_cast<std::uint32_t>(ids_.size())};
      ids_.emplace_back(id);
    }
    return slot.number;
  }

  const std::string& operator[](std::uint32_t number) const { return ids_[number]; }
  [[nodiscard]] std::size_t size() const { return ids_.size(); }

 private:
  static constexpr std::uint32_t empty = UINT32_MAX;
  static constexpr std::uint64_t hashed = std::uint64_t{1} << 63U;

  struct Slot {
    std::uint64_t key = 0;
    std::uint32_t number = empty;
  };

  /// A short id is its own key, so that finding it reads no string.
  static std::uint64_t key_of(std::string_view id) {
    if (id.size() >= sizeof(std::uint64_t)) return std::hash<std::string_view>()(id) | hashed;
    std::uint64_t key = 1;
    for (const unsigned char letter : id) key = key << 8U | letter;
    return key;
  }

  Slot& slot_of(std::uint64_t key, std::string_view id) {
    constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15;
    for (std::size_t at = key * golden_ratio >> (64 - std::countr_zero(slots_.size()));; ++at) {
      Slot& slot = slots_[at & (slots_.size() - 1)];
      if (slot.number == empty || (slot.key == key && (key < hashed || ids_[slot.number] == id))) return slot;
    }
  }

  void grow() {
    slots_.assign(std::max<std::size_t>(2 * slots_.size(), 16), {});
    for (std::uint32_t number = 0; number < ids_.size(); ++number) {
      const std::uint64_t key = key_of(ids_[number]);
      slot_of(key, ids_[number]) = {key, number};
    }
  }

  std::vector<Slot> slots_;  ///< A power of two of them, and at most half in use.
  std::vector<std::string> ids_;
};

}  // namespace dsb::topology
