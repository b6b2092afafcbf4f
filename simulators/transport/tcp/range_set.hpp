#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace dsb::transport {

/// A place in a TCP stream. The SYN is 0 and the first byte 1; unlike a sequence number, it never wraps.
using Offset = std::int64_t;

struct Range {
  Offset begin;
  Offset end;
};

/// Parts of a stream, as ascending ranges that do not touch.
class RangeSet {
 public:
  [[nodiscard]] bool empty() const { return ranges_.empty(); }
  [[nodiscard]] const std::vector<Range>& ranges() const { return ranges_; }
  void clear() { ranges_.clear(); }

  /// Returns whether anything was new.
  bool add(Range range) {
    const auto first = first_ending_at_or_after(range.begin);
    if (first != ranges_.end() && first->begin <= range.begin && range.end <= first->end) return false;
    auto last = first;
    for (; last != ranges_.end() && last->begin <= range.end; ++last) {
      range = {std::min(range.begin, last->begin), std::max(range.end, last->end)};
    }
    ranges_.insert(ranges_.erase(first, last), range);
    return true;
  }

  void remove_before(Offset offset) {
    ranges_.erase(ranges_.begin(), first_ending_at_or_after(offset + 1));
    if (!ranges_.empty()) ranges_.front().begin = std::max(ranges_.front().begin, offset);
  }

  /// The range that holds `offset`, or null.
  [[nodiscard]] const Range* find(Offset offset) const {
    const auto range = first_ending_at_or_after(offset + 1);
    return range != ranges_.end() && range->begin <= offset ? &*range : nullptr;
  }

  /// The first offset from `offset` on that is not in the set.
  [[nodiscard]] Offset next_gap(Offset offset) const {
    const Range* range = find(offset);
    return range != nullptr ? range->end : offset;
  }

  /// How much of `within` is not in the set.
  [[nodiscard]] Offset missing(Range within) const {
    Offset total = std::max<Offset>(within.end - within.begin, 0);
    for (const Range& range : ranges_) {
      total -= std::max<Offset>(std::min(range.end, within.end) - std::max(range.begin, within.begin), 0);
    }
    return total;
  }

 private:
  [[nodiscard]] std::vector<Range>::const_iterator first_ending_at_or_after(Offset offset) const {
    return std::partition_point(ranges_.begin(), ranges_.end(), [&](const Range& range) { return range.end < offset; });
  }

  std::vector<Range> ranges_;
};

/// The offset nearest to `near` whose sequence number is `sequence`.
constexpr Offset unwrap(std::uint32_t sequence, std::uint32_t initial_sequence, Offset near) {
  return near + static_cast<std::int32_t>(sequence - initial_sequence - static_cast<std::uint32_t>(near));
}

}  // namespace dsb::transport
