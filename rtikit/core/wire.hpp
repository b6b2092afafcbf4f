#pragma once

// The whole contract between two federates, after the handshake and beneath any encryption.
// Integers are little-endian, times are signed 64-bit nanoseconds, and nothing is padded or aligned.
// A change to a frame needs a new wire_version.

#include <bit>

#include "rtikit/types.hpp"
#include "rtikit/unaligned.hpp"

namespace dsb::rtikit {

inline constexpr std::uint32_t wire_version = 2;

static_assert(std::endian::native == std::endian::little, "the wire format is copied to and from memory as it is");

enum class FrameKind : std::uint16_t {
  // Between federates that exchange updates or reductions.
  batch = 1,  ///< A promise, then records. With no records it is a null message. The tag is the sender's epoch.
  reduction,  ///< One stage of the butterfly. The tag is its epoch.
  pace,       ///< A time: begin nothing later until further notice. `never` lifts the limit.
  closed,     ///< The sender has finished.
  blob_part,  ///< A piece of a collective's blob.
  blob_end,   ///< Its last piece. The tag says which collective.

  // Between a federate and the master, on the control connection.
  join,
  directory,
  turned_away,  ///< Text. The run goes on without the receiver.
  failure,      ///< Text. The tag is 1 for a refusal.
  goodbye,

  /// On a channel of conditional links, in place of null messages: a ConditionalPromise. The tag is 1 if it is firm.
  conditional_promise,
};

/// Nothing more will be sent for earlier than `time`, unless in answer to an update after the first `updates_seen`.
struct ConditionalPromise {
  Time time;
  std::uint64_t updates_seen;
};
static_assert(sizeof(ConditionalPromise) == 16);

struct FrameHeader {
  std::uint32_t payload_bytes;
  FrameKind kind;
  std::uint16_t tag;
};
static_assert(sizeof(FrameHeader) == 8);

/// One update within a batch. Its bytes follow.
struct RecordHeader {
  Time time;
  std::uint32_t slot;  ///< The link's place among the receiver's subscriptions, sorted by LinkId.
  std::uint32_t bytes;
};
static_assert(sizeof(RecordHeader) == 16);

/// The promise of a batch that says nothing about time.
inline constexpr Time no_promise{0};

/// Epochs count reductions modulo this. No federate gets more than two ahead of another.
inline constexpr std::uint16_t epochs = 4;

/// A batch leaves as soon as it is this large.
inline constexpr std::size_t full_batch_bytes = std::size_t{32} << 10U;
inline constexpr std::size_t max_frame_bytes = full_batch_bytes + sizeof(RecordHeader) + max_message_bytes;

/// Bytes that break this contract.
class Malformed : public Error {
 public:
  using Error::Error;
};

struct Frame {
  FrameKind kind;
  std::uint16_t tag;
  ByteView payload;
};

}  // namespace dsb::rtikit
