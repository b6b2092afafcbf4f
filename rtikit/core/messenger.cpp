#include "core/messenger.hpp"

#include "core/describe.hpp"

namespace dsb::rtikit {

void Messenger::drain(Rank peer, std::size_t bytes) {
  serve_until(peer, [&] { return outbox_.lane(peer).ready().size() <= bytes; });
}

void Messenger::wait(Rank peer, Stall& stall) {
  const auto start = std::chrono::steady_clock::now();
  transport_->wait();
  const WallTime duration = std::chrono::steady_clock::now() - start;
  client_.on_blocked(peer, duration);
  stall.waited += duration;
  if (stall.waited < stall.next_report) return;
  stall.next_report = stall.waited + WallTime{1};
  client_.on_stalled(peer, stall.waited);
}

void Messenger::on_bytes(Rank peer, ByteView bytes) {
  try {
    parsers_[peer].feed(bytes, [&](const Frame& frame) { client_.on_frame(peer, frame); });
  } catch (const Malformed& malformed) {
    throw Error(describe(config_, peer) + " sent " + describe(config_, config_.rank) + " " + malformed.what());
  }
}

}  // namespace dsb::rtikit
