#include "core/unsorted_inbox.hpp"

#include <algorithm>
#include <utility>

#include "base/assert.hpp"
#include "core/records.hpp"

namespace dsb::rtikit {

Time UnsortedInbox::add(Rank peer, ByteView records, std::size_t slots) {
  Batch batch{never, {}};
  if (!spare_.empty()) {
    batch.records = std::move(spare_.back());
    spare_.pop_back();
  }
  batch.records.assign(records.begin(), records.end());
  Time due = never;
  for_each_record(batch.records, slots,
                  [&](const RecordHeader& record, std::size_t) { due = std::min(due, record.time); });
  batch.due = due;

  auto queue =
      std::partition_point(queues_.begin(), queues_.end(), [&](const Queue& known) { return known.peer < peer; });
  if (queue == queues_.end() || queue->peer != peer) queue = queues_.insert(queue, {peer, {}});
  for (auto before = queue->batches.rbegin(); before != queue->batches.rend() && before->due > due; ++before) {
    before->due = due;
  }
  queue->batches.push_back(std::move(batch));
  held_bytes_ += sizeof(Batch) + records.size();
  earliest_ = std::min(earliest_, due);
  return due;
}

std::uint64_t UnsortedInbox::clear() {
  std::uint64_t updates = 0;
  for (; earliest_ != never; ++updates) pop();
  return updates;
}

void UnsortedInbox::open_batch() {
  const auto queue = std::find_if(queues_.begin(), queues_.end(), [&](const Queue& known) {
    return !known.batches.empty() && known.batches.front().due == earliest_;
  });
  DSB_ASSERT(queue != queues_.end(), "nothing is taken from an empty inbox");
  if (is_worth_reusing(open_, spare_.size())) spare_.push_back(std::move(open_));
  open_ = std::move(queue->batches.front().records);
  queue->batches.pop_front();
  held_bytes_ -= sizeof(Batch) + open_.size();
  next_ = open_.data();
  end_ = next_ + open_.size();
}

void UnsortedInbox::find_earliest() {
  earliest_ = never;
  for (const Queue& queue : queues_) {
    if (!queue.batches.empty()) earliest_ = std::min(earliest_, queue.batches.front().due);
  }
}

}  // namespace dsb::rtikit
