#include "session/trace_log.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace dsb::backplane {
namespace {

constexpr std::size_t trace_block_bytes = 32768;
/// Some hundred thousand packets, which is more than a flow has under way.
constexpr std::uint64_t max_followed_bytes = std::uint64_t{64} << 20U;

}  // namespace

void TraceLog::add_sample(base::Time time, std::uint32_t trace, const std::uint64_t* changes) {
  if (time < std::exchange(latest_, time)) throw std::invalid_argument("it reports samples out of the order of time");
  decltype(block_.samples)::Record record{static_cast<std::uint64_t>(time.count()), trace};
  std::copy_n(changes, DSB_SAMPLE_VALUES, record.begin() + 2);
  block_.samples.add(record);
  if (block_.samples.bytes.size() >= trace_block_bytes) spool_block();
}

void TraceLog::add_message(SentMessage sent) {
  const std::size_t bytes = sizeof sent + sent.message.size() + sent.baggage.size();
  block_.messages.push_back(std::move(sent));
  message_bytes_in_block_ += bytes;
  message_bytes_ += bytes;
  takes_messages_ = message_bytes_ < max_followed_bytes;
  block_.leaves_out_messages = !takes_messages_;
  if (message_bytes_in_block_ >= trace_block_bytes) spool_block();
}

void TraceLog::spool_block() {
  message_bytes_in_block_ = 0;
  TraceBlock next;
  next.rank = block_.rank;
  spool_.add(encode_status(std::exchange(block_, std::move(next))));
}

void TraceLog::hand_in(rtikit::Rti& rti, LauncherLink& launcher) {
  spool_block();
  for (std::size_t round = 0;; ++round) {
    rtikit::Bytes go_on;
    for (const rtikit::Bytes& frame : rti.gather(round < spool_.size() ? spool_.read(round) : rtikit::Bytes())) {
      launcher.send_encoded(frame);
      if (!frame.empty()) go_on.resize(1);
    }
    if (rti.broadcast(go_on).empty()) return;
  }
}

}  // namespace dsb::backplane
