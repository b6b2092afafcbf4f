#include "traces/trace_store.hpp"

#include "backplane/status.hpp"

namespace dsb::launcher {

void TraceStore::add(const backplane::TraceBlock& block) {
  places_[block.rank].push_back(spool_.add(backplane::encode_status(block)));
}

backplane::TraceBlock TraceStore::read(std::size_t place) const {
  const std::vector<std::byte> frame = spool_.read(place);
  backplane::StatusDecoder decoder;
  decoder.feed(frame.data(), frame.size());
  return std::get<backplane::TraceBlock>(decoder.next().value());
}

}  // namespace dsb::launcher
