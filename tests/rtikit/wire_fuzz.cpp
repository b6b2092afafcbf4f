// A libFuzzer target for everything that a federate reads from a socket. The first byte picks the parser. Only Error
// may come out, and no input may pass the handshake or be decrypted.

#include <cstdint>
#include <cstdlib>
#include <deque>

#include "core/codec.hpp"
#include "core/collectives.hpp"
#include "core/link_plan.hpp"
#include "rtikit/rti.hpp"
#include "transport/handshake.hpp"
#include "transport/roster.hpp"
#include "transport/transport.hpp"

namespace dsb::rtikit {
namespace {

/// A master that starts the run properly, and then sends the input in small pieces.
class ScriptedMaster final : public Transport {
 public:
  ScriptedMaster(const LinkPlan& plan, ByteView input) {
    reply(Collective::join, {});
    reply(Collective::start, encode(plan));
    reply(Collective::start, {});
    for (; !input.empty(); input = input.subspan(pieces_.back().size())) {
      pieces_.push_back(Writer().raw(input.first(std::min<std::size_t>(input.size(), 61))).take());
    }
  }

  void connect(std::span<const Rank> /*peers*/) override {}
  std::size_t send(Rank /*peer*/, ByteView bytes) override { return bytes.size(); }
  void receive(Receiver& receiver) override {
    if (pieces_.empty()) throw Error("the input is used up");
    receiver.on_bytes(0, pieces_.front());
    pieces_.pop_front();
  }
  void wait() override {}
  void abort(const Failure& /*failure*/) noexcept override {}
  void leave() override {}

 private:
  void reply(Collective collective, ByteView blob) {
    const auto tag = static_cast<std::uint16_t>(collective);
    pieces_.push_back(
        Writer().put(FrameHeader{static_cast<std::uint32_t>(blob.size()), FrameKind::blob_end, tag}).raw(blob).take());
  }

  std::deque<Bytes> pieces_;
};

Config fuzzed_pair() {
  Config config;
  config.rank = 1;
  config.names = {"master", "fuzzed"};
  return config;
}

void fuzz_frames(SyncKind sync, ByteView input) {
  Config config = fuzzed_pair();
  config.sync = sync;
  const Time lookahead{10};
  const Declarations master{{{LinkId{0}, lookahead, {}}, {LinkId{1}, lookahead, {}}}, {LinkId{2}}};
  const Declarations own{{{LinkId{2}, lookahead, {}}}, {LinkId{0}, LinkId{1}}};
  Rti rti(config, {}, std::make_unique<ScriptedMaster>(plan_links(config, {master, own})[1], input));
  const Publication back = rti.publish(LinkId{2}, lookahead);
  for (const LinkId link : own.subscribed) rti.subscribe(link);
  rti.start();
  Time last{0};
  while (const auto window = rti.next_window(never)) {
    while (const Reflection* arrival = rti.reflect()) {
      if (arrival->time < last || arrival->time >= window->end) std::abort();
      last = arrival->time;
      rti.update(back, after(last, lookahead), arrival->bytes);
    }
  }
  rti.finish();
}

void fuzz_handshake(ByteView input) {
  const Secret secret = derive_secret("token", "fuzz");
  Reader reader(input);
  const auto theirs = reader.get<Response>();
  if (admit(secret, make_challenge(Cipher::none), theirs)) std::abort();
  const Response ours = respond(secret, theirs.challenge, theirs.caller, Cipher::none);
  if (verify(secret, theirs.challenge, ours, theirs.proof)) std::abort();
}

void fuzz_decryption(ByteView input) {
  Bytes piece(input.begin(), input.end());
  Decryptor decryptor(fastest_cipher(), derive_secret("token", "fuzz"));
  const bool intact = decryptor.feed(piece, [](ByteView) { std::abort(); });
  if (intact != (input.size() < encrypted_header_bytes)) std::abort();
}

void fuzz_wire(std::uint8_t parser, ByteView input) {
  const Config config = fuzzed_pair();
  switch (parser % 6) {
    case 0:
      return fuzz_frames(SyncKind::automatic, input);
    case 1:
      return fuzz_frames(SyncKind::butterfly, input);
    case 2:
      fuzz_decryption(input);
      return fuzz_handshake(input);
    case 3:
      return void(Roster(config, {}).enrol(1, input));
    case 4:
      return void(decode_directory(input));
    default:
      return void(plan_links(config, {{}, decode_declarations(input)}));
  }
}

}  // namespace
}  // namespace dsb::rtikit

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    if (size > 0) dsb::rtikit::fuzz_wire(data[0], std::as_bytes(std::span(data + 1, size - 1)));
  } catch (const dsb::rtikit::Error&) {
    return 0;
  }
  return 0;
}
