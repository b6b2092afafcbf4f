#include "core/inbox.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <utility>

#include "core/records.hpp"

namespace dsb::rtikit {
namespace {

/// With fewer arrivals than this, a comparison sort is quicker than a bucket sort.
constexpr std::size_t fewest_for_bucket_sort = 24;

void index_records(ByteView records, std::size_t slots, std::vector<Arrival>& arrivals) {
  arrivals.clear();
  for_each_record(records, slots, [&](const RecordHeader& record, std::size_t offset) {
    arrivals.push_back({record.time, record.slot, static_cast<std::uint32_t>(offset)});
  });
}

constexpr auto earlier = [](const Arrival& left, const Arrival& right) {
  if (left.time != right.time) return left.time < right.time;
  return left.slot != right.slot ? left.slot < right.slot : left.offset < right.offset;
};

/// Puts the arrivals into buckets by time before it compares any, since comparisons mispredict half their branches.
void bucket_sort(const std::vector<Arrival>& unsorted, std::vector<Arrival>& sorted) {
  constexpr unsigned bucket_bits = 9;
  Time first = never;
  Time last{0};
  for (const Arrival& arrival : unsorted) {
    first = std::min(first, arrival.time);
    last = std::max(last, arrival.time);
  }
  const unsigned shift = std::bit_width(static_cast<std::uint64_t>((last - first).count()) >> bucket_bits);
  const auto bucket_of = [&](const Arrival& arrival) { return (arrival.time - first).count() >> shift; };
  std::array<std::uint32_t, (1U << bucket_bits) + 1> starts{};
  for (const Arrival& arrival : unsorted) ++starts[bucket_of(arrival) + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  sorted.resize(unsorted.size());
  for (const Arrival& arrival : unsorted) sorted[starts[bucket_of(arrival)]++] = arrival;

  // Each bucket's start has moved to its end.
  for (auto next = sorted.begin(); (next = std::is_sorted_until(next, sorted.end(), earlier)) != sorted.end();) {
    const auto bucket = bucket_of(*next);
    next = sorted.begin() + starts[bucket];
    std::sort(sorted.begin() + (bucket == 0 ? 0 : starts[bucket - 1]), next, earlier);
  }
}

}  // namespace

std::span<const Arrival> Inbox::add(ByteView records, std::size_t slots) {
  if (spare_.empty()) spare_.push_back(std::make_unique<Batch>());
  Batch& batch = *spare_.back();
  batch.records.assign(records.begin(), records.end());
  batch.next = 0;
  index_records(batch.records, slots, batch.arrivals);
  if (batch.arrivals.size() < fewest_for_bucket_sort) {
    std::sort(batch.arrivals.begin(), batch.arrivals.end(), earlier);
  } else if (!std::is_sorted(batch.arrivals.begin(), batch.arrivals.end(), earlier)) {
    unsorted_.swap(batch.arrivals);
    bucket_sort(unsorted_, batch.arrivals);
  }
  held_bytes_ += batch.footprint();
  heap_.push_back({batch.arrivals.front().time, batch.arrivals.front().slot, batches_++, std::move(spare_.back())});
  spare_.pop_back();
  std::push_heap(heap_.begin(), heap_.end(), later);
  return batch.arrivals;
}

Inbox::Update Inbox::pop() {
  Head& head = heap_.front();
  Batch& batch = *head.batch;
  const std::byte* record = batch.records.data() + batch.arrivals[batch.next].offset;
  const Update update{head.time, head.slot, {record + sizeof(RecordHeader), load<RecordHeader>(record).bytes}};
  if (++batch.next == batch.arrivals.size()) {
    retire_front();
  } else {
    // A batch has often waited long enough to leave the cache.
    const std::byte* coming = batch.records.data() + batch.arrivals[batch.next].offset;
    __builtin_prefetch(coming);
    __builtin_prefetch(coming + 64);
    head.time = batch.arrivals[batch.next].time;
    head.slot = batch.arrivals[batch.next].slot;
    sink_front();
  }
  return update;
}

std::uint64_t Inbox::clear() {
  std::uint64_t updates = 0;
  for (const Head& head : heap_) updates += head.batch->arrivals.size() - head.batch->next;
  heap_.clear();
  held_bytes_ = 0;
  return updates;
}

bool Inbox::later(const Head& left, const Head& right) {
  if (left.time != right.time) return left.time > right.time;
  return left.slot != right.slot ? left.slot > right.slot : left.serial > right.serial;
}

// The standard heap cannot change its top in place, and the top batch usually stays on top.
void Inbox::sink_front() {
  for (std::size_t parent = 0, child = 1; child < heap_.size(); parent = child, child = 2 * child + 1) {
    if (child + 1 < heap_.size() && later(heap_[child], heap_[child + 1])) ++child;
    if (!later(heap_[parent], heap_[child])) return;
    std::swap(heap_[parent], heap_[child]);
  }
}

void Inbox::retire_front() {
  if (retired_ && is_worth_reusing(retired_->records, spare_.size())) spare_.push_back(std::move(retired_));
  std::pop_heap(heap_.begin(), heap_.end(), later);
  retired_ = std::move(heap_.back().batch);
  heap_.pop_back();
  held_bytes_ -= retired_->footprint();
}

}  // namespace dsb::rtikit
