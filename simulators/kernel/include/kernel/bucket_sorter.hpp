#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <utility>
#include <vector>

#include "kernel/bucket.hpp"
#include "kernel/cache.hpp"

namespace dsb::kernel {

/// Puts a bucket's events in order, without moving them. It counts where it can, since comparisons mispredict branches.
template <typename Payload>
class BucketSorter {
 public:
  using Sorted = std::span<const Event<Payload>*>;

  /// The events lie within `span` of `begin`, which is under 2^32 ns. `sorted` has a place for each.
  void sort(const Bucket<Payload>& bucket, Time begin, Time span, Sorted sorted) {
    const std::size_t count = sorted.size();
    if (count <= Chunk<Payload>::capacity) {
      const Event<Payload>** place = sorted.data();
      bucket.for_each([&](const Event<Payload>& event) { *place++ = &event; });
    } else if (suits_bins(count, span)) {
      sort_into_bins(bucket, begin, span, sorted);
    } else {
      radix_sort(bucket, begin, sorted);
    }
    if (!insertion_sort(sorted)) [[unlikely]] {
      sort_many_ties(bucket, begin, sorted);
    }
  }

  /// As `sort`, but only the events of each target are in order, and they mostly end up side by side. Simultaneous
  /// events seldom share a target, so few have to be compared.
  void sort_by_target(const Bucket<Payload>& bucket, Time begin, Time span, Sorted sorted) {
    targets_ = 0;
    if (sorted.size() <= too_few_to_deal || !suits_bins(sorted.size(), span)) return sort(bucket, begin, span, sorted);
    const Sorted by_time = std::span(by_time_).first(sorted.size());
    sort_into_bins(bucket, begin, span, by_time);
    if (!deal_to_targets(by_time, sorted)) [[unlikely]] {
      sort_many_ties(bucket, begin, sorted);
    }
  }

  /// After `sort_by_target`: the first event of each, or of some.
  [[nodiscard]] Sorted firsts_of_targets() { return std::span(firsts_of_targets_).first(targets_); }

 private:
  static constexpr std::size_t hands = 64;
  static constexpr std::size_t too_few_to_deal = 8;
  static constexpr unsigned max_bin_bits = 14;
  static constexpr std::size_t most_for_bins = std::size_t{1} << (max_bin_bits - 1);
  static constexpr unsigned digit_bits = 9;

  struct Keyed {
    std::uint64_t key;
    const Event<Payload>* event;
  };

  static unsigned bit_count(std::uint64_t value) { return static_cast<unsigned>(std::bit_width(value)); }

  static bool suits_bins(std::size_t count, Time span) {
    return count <= std::min<std::size_t>(most_for_bins, 2 * span.count());
  }

  /// The moves after which inserting one event at a time is given up.
  static std::size_t budget_for(Sorted events) { return 128 + 4 * events.size(); }

  /// Calls `visit` for each event, the newest first. A full chunk's loop is unrolled.
  static void for_each_backwards(const Bucket<Payload>& bucket, auto visit) {
    bucket.for_each_chunk([&](auto events) {
      if (events.size() == Chunk<Payload>::capacity) [[likely]] {
        unrolled<Chunk<Payload>::capacity>(
            [&](std::size_t index) { visit(events[Chunk<Payload>::capacity - 1 - index]); });
      } else {
        for (std::size_t index = events.size(); index-- > 0;) visit(events[index]);
      }
    });
  }

  /// By time alone, into two to four bins for each event. Few then share one, which leaves the insertion sort little.
  [[gnu::noinline]] [[gnu::flatten]] void sort_into_bins(const Bucket<Payload>& bucket, Time begin, Time span,
                                                         Sorted sorted) {
    const auto last = static_cast<std::uint64_t>(span.count() - 1);
    const unsigned bin_bits = std::min({bit_count(sorted.size()) + 1, max_bin_bits, bit_count(last)});
    const unsigned shift = bit_count(last) - bin_bits;
    std::uint16_t* const bins = bins_.data();
    const auto bin_of = [=](const Event<Payload>& event) -> std::uint16_t& {
      return bins[static_cast<std::uint64_t>((event.time - begin).count()) >> shift];
    };
    const std::span used(bins, ((last >> shift) | 7U) + 1);
    std::ranges::fill(used, 0);
    for_each_backwards(bucket, [=](const Event<Payload>& event) { ++bin_of(event); });
    add_up(used);
    for_each_backwards(bucket, [=](const Event<Payload>& event) { sorted[--bin_of(event)] = &event; });
  }

  /// Deals events that are nearly in order into hands, by the last bits of their targets. Gives up, returning false, if
  /// they are far from it.
  [[gnu::noinline]] bool deal_to_targets(Sorted events, Sorted dealt) {
    std::array<std::uint16_t, hands + 8> firsts{};
    for (const Event<Payload>* event : events) ++firsts[event->target % hands + 1];
    add_up(firsts);
    std::array<std::uint16_t, hands + 8> places = firsts;
    std::array<Time, hands> latest;
    latest.fill(Time::min());
    std::size_t budget = budget_for(events);
    for (const Event<Payload>* event : events) {
      const std::size_t hand = event->target % hands;
      std::size_t hole = places[hand]++;
      if (event->time > latest[hand]) [[likely]] {
        latest[hand] = event->time;
      } else {
        for (; hole != firsts[hand] && precedes(*event, *dealt[hole - 1]); --hole) {
          if (budget-- == 0) return false;
          dealt[hole] = dealt[hole - 1];
        }
      }
      dealt[hole] = event;
    }
    std::size_t targets = 0;
    for (std::size_t hand = 0; hand < hands; ++hand) {
      firsts_of_targets_[targets] = dealt[std::min<std::size_t>(firsts[hand], dealt.size() - 1)];
      targets += firsts[hand] != firsts[hand + 1] ? 1 : 0;
    }
    targets_ = targets;
    return true;
  }

  /// Turns counts into running totals, eight at a time.
  static void add_up(std::span<std::uint16_t> counts) {
    using Eight [[gnu::vector_size(16)]] = std::uint16_t;
    constexpr Eight zero{};
    Eight total{};
    for (std::size_t first = 0; first < counts.size(); first += 8) {
      Eight sums;
      std::memcpy(&sums, &counts[first], sizeof sums);
      sums += __builtin_shufflevector(sums, zero, 8, 0, 1, 2, 3, 4, 5, 6);
      sums += __builtin_shufflevector(sums, zero, 8, 8, 0, 1, 2, 3, 4, 5);
      sums += __builtin_shufflevector(sums, zero, 8, 8, 8, 8, 0, 1, 2, 3);
      const Eight totals = sums + total;
      std::memcpy(&counts[first], &totals, sizeof totals);
      total += __builtin_shufflevector(sums, sums, 7, 7, 7, 7, 7, 7, 7, 7);
    }
  }

  /// By time and order, passing over the bits in which no two events differ.
  [[gnu::noinline]] void radix_sort(const Bucket<Payload>& bucket, Time begin, Sorted sorted) {
    keyed_.resize(sorted.size());
    spare_.resize(sorted.size());
    std::uint64_t set_in_any = 0;
    std::uint64_t set_in_all = ~std::uint64_t{0};
    auto place = keyed_.end();
    bucket.for_each([&](const Event<Payload>& event) {
      const std::uint64_t key =
          static_cast<std::uint64_t>((event.time - begin).count()) << 32U | static_cast<std::uint32_t>(event.order);
      set_in_any |= key;
      set_in_all &= key;
      *--place = {key, &event};
    });
    constexpr std::uint64_t digit_mask = (1U << digit_bits) - 1;
    for (std::uint64_t differing = set_in_any ^ set_in_all; differing != 0;) {
      const int shift = std::countr_zero(differing);
      differing &= ~(digit_mask << shift);
      std::array<std::uint32_t, digit_mask + 1> places{};
      for (const Keyed& keyed : keyed_) ++places[keyed.key >> shift & digit_mask];
      std::uint32_t total = 0;
      for (std::uint32_t& first : places) total += std::exchange(first, total);
      for (const Keyed& keyed : keyed_) spare_[places[keyed.key >> shift & digit_mask]++] = keyed;
      keyed_.swap(spare_);
    }
    std::ranges::transform(keyed_, sorted.begin(), &Keyed::event);
  }

  [[gnu::noinline]] void sort_many_ties(const Bucket<Payload>& bucket, Time begin, Sorted sorted) {
    radix_sort(bucket, begin, sorted);
    if (insertion_sort(sorted)) return;
    std::sort(sorted.begin(), sorted.end(), [](const auto* a, const auto* b) { return precedes(*a, *b); });
  }

  /// Gives up, returning false, if the events are far from sorted.
  static bool insertion_sort(Sorted events) {
    std::size_t budget = budget_for(events);
    Time latest = Time::min();
    for (auto next = events.begin(); next != events.end(); ++next) {
      const Event<Payload>* event = *next;
      if (event->time > latest) [[likely]] {
        latest = event->time;
        continue;
      }
      auto hole = next;
      for (; hole != events.begin() && precedes(*event, *hole[-1]); --hole) *hole = hole[-1];
      *hole = event;
      const auto moves = static_cast<std::size_t>(next - hole);
      if (moves > budget) return false;
      budget -= moves;
    }
    return true;
  }

  std::array<std::uint16_t, std::size_t{1} << max_bin_bits> bins_{};
  std::array<const Event<Payload>*, most_for_bins> by_time_{};
  std::array<const Event<Payload>*, hands> firsts_of_targets_{};
  std::size_t targets_ = 0;
  std::vector<Keyed> keyed_;
  std::vector<Keyed> spare_;
};

}  // namespace dsb::kernel
