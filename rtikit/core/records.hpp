#pragma once

#include "core/codec.hpp"
#include "core/wire.hpp"

/// What both inboxes do with the records of a batch.
namespace dsb::rtikit {

/// Calls `visit(header, offset)` for each. Throws Malformed if they are corrupt or use a slot beyond `slots`.
void for_each_record(ByteView records, std::size_t slots, const auto& visit) {
  for (Reader reader(records); !reader.done();) {
    const std::size_t offset = records.size() - reader.rest().size();
    const auto record = reader.get<RecordHeader>();
    if (record.slot >= slots || record.time < Time{0} || record.time == never) throw Malformed("a corrupt update");
    reader.raw(record.bytes);
    visit(record, offset);
  }
}

/// Whether to keep a batch's memory for another, beside `spares` that are kept already.
inline bool is_worth_reusing(const Bytes& records, std::size_t spares) {
  constexpr std::size_t most_spares = 128;
  return spares < most_spares && records.capacity() <= 4 * full_batch_bytes;
}

}  // namespace dsb::rtikit
