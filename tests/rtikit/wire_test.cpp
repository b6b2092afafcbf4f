
#include "core/codec.hpp"
#include "core/frame_parser.hpp"
#include "core/outbox.hpp"
#include "federation.hpp"
#include "support/fuzz_corpus.hpp"

namespace dsb::rtikit::test {
namespace {

TEST(Wire, ABatchHasTheDocumentedBytes) {
  Lane lane;
  std::memcpy(lane.reserve(100), "hi", 2);
  lane.commit({Time{0x0102}, 3, 2});
  lane.seal(Time{0x0405}, 1);
  const std::string expected(
      "\x1a\0\0\0\1\0\1\0"  // 26 bytes, a batch, epoch 1
      "\5\4\0\0\0\0\0\0"    // the promise
      "\2\1\0\0\0\0\0\0"    // the update's time
      "\3\0\0\0\2\0\0\0hi",
      34);
  EXPECT_EQ(as_text(lane.ready()), expected);
}

TEST(Wire, FramesSurviveEverySplit) {
  Lane lane;
  for (const char* text : {"", "a", "a longer payload"}) lane.add({FrameKind::blob_part, 0, text_bytes(text)});
  for (std::size_t split = 0; split <= lane.ready().size(); ++split) {
    FrameParser parser;
    std::vector<std::string> payloads;
    for (const ByteView piece : {lane.ready().first(split), lane.ready().subspan(split)}) {
      parser.feed(piece, [&](const Frame& frame) { payloads.push_back(as_text(frame.payload)); });
    }
    EXPECT_THAT(payloads, testing::ElementsAre("", "a", "a longer payload"));
  }
}

TEST(Wire, AnOversizedFrameIsRefusedAtItsHeader) {
  const FrameHeader header{max_frame_bytes + 1, FrameKind::batch, 0};
  EXPECT_THROW(FrameParser().feed(bytes_of(header), [](const Frame&) {}), Malformed);
}

TEST(WireFuzz, CorpusReplays) { EXPECT_GE(replay_corpus("tests/rtikit/corpus"), 6); }

}  // namespace
}  // namespace dsb::rtikit::test
