#include "core/inbox.hpp"

#include <algorithm>
#include <utility>

#include "core/codec.hpp"

namespace dsb::rtikit {
namespace {

constexpr std::size_t most_spare_batches = 128;

void index_records(ByteView records, std::size_t slots, std::vector<Arrival>& arrivals) {
  arrivals.clear();
  for (Reader reader(records); !reader.done();) {
    const auto offset = static_cast<std::uint32_t>(records.size() - reader.rest().size());
    const auto record = reader.get<RecordHeader>();
    if (record.slot >= slots || record.time < Time{0} || record.time == never) throw Malformed("a corrupt update");
    reader.raw(record.bytes);
    arrivals.push_back({record.time, record.slot, offset});
  }
  const auto earlier = [](const Arrival& left, const Arrival& right) {
    if (left.time != right.time) return left.time < right.time;
    return left.slot != right.slot ? left.slot < right.slot : left.offset < right.offset;
  };
  if (!std::is_sorted(arrivals.begin(), arrivals.end(), earlier)) std::sort(arrivals.begin(), arrivals.end(), earlier);
}

}  // namespace

std::span<const Arrival> Inbox::add(ByteView records, std::size_t slots) {
  if (spare_.empty()) spare_.push_back(std::make_unique<Batch>());
  Batch& batch = *spare_.back();
  batch.records.assign(records.begin(), records.end());
  batch.next = 0;
  index_records(batch.records, slots, batch.arrivals);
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
  if (retired_ && spare_.size() < most_spare_batches && retired_->records.capacity() <= 4 * full_batch_bytes) {
    spare_.push_back(std::move(retired_));
  }
  std::pop_heap(heap_.begin(), heap_.end(), later);
  retired_ = std::move(heap_.back().batch);
  heap_.pop_back();
  held_bytes_ -= retired_->footprint();
}

}  // namespace dsb::rtikit
