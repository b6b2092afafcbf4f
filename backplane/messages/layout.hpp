#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <stdexcept>
#include <vector>

#include "backplane/manifest.hpp"
#include "rtikit/unaligned.hpp"

/// The dynamic message format; docs/wire-format.md gives it to the byte. Baggage has the same format.
///
///     message = u16 version, u16 count, then `count` blocks in ascending order of protocol
///     block   = head, a slot for each fixed-length item, then u32 length and bytes for each variable item present
///     head    = 64-bit words: bits 0-15 hold the protocol, and bit 16 + i says that item i is present
///
/// Slots are the same for the whole federation, and zero when absent, so each side can copy without searching.
namespace dsb::backplane {

static_assert(std::endian::native == std::endian::little, "numbers travel little-endian, and are copied as they are");

inline constexpr std::uint16_t message_version = 1;
inline constexpr std::size_t message_header_size = 4;
inline constexpr std::size_t head_word_size = 8;
inline constexpr std::size_t length_size = 4;
inline constexpr std::uint32_t first_item_bit = 16;

using MessageView = std::span<const std::uint8_t>;

/// The text continues "the message ...".
class MessageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The bytes do not follow the format.
class MalformedMessage : public MessageError {
 public:
  using MessageError::MessageError;
};

using rtikit::load;
using rtikit::store;

/// `size` is 1, 2, 4 or 8.
inline std::uint64_t load_sized(const void* from, std::size_t size) {
  if (size == 1) return load<std::uint8_t>(from);
  if (size == 2) return load<std::uint16_t>(from);
  return size == 4 ? load<std::uint32_t>(from) : load<std::uint64_t>(from);
}

inline void store_sized(void* to, std::uint64_t number, std::size_t size) {
  if (size == 1) return store(to, static_cast<std::uint8_t>(number));
  if (size == 2) return store(to, static_cast<std::uint16_t>(number));
  return size == 4 ? store(to, static_cast<std::uint32_t>(number)) : store(to, number);
}

inline void copy_sized(void* to, const void* from, std::size_t size) {
  if (size == 4) return store(to, load<std::uint32_t>(from));
  if (size == 2) return store(to, load<std::uint16_t>(from));
  return size == 1 ? store(to, load<std::uint8_t>(from)) : store(to, load<std::uint64_t>(from));
}

/// Where an item is in its protocol's block.
struct Slot {
  std::uint32_t bit = 0;
  std::uint32_t offset = 0;  ///< For an item of variable length, its place among those instead.
  std::uint32_t size = 0;    ///< 0 if it varies.

  [[nodiscard]] bool present(const std::uint8_t* block) const { return (block[bit / 8] >> (bit % 8) & 1U) != 0; }
  void mark(std::uint8_t* block) const { block[bit / 8] |= 1U << (bit % 8); }
  void unmark(std::uint8_t* block) const { block[bit / 8] &= ~(1U << (bit % 8)); }
  void mark(std::vector<std::uint64_t>& head) const { head[bit / 64] |= std::uint64_t{1} << (bit % 64); }
};

struct BlockLayout {
  explicit BlockLayout(const ManifestProtocol& agreed);

  const ManifestProtocol* protocol;
  std::uint32_t head_words;
  std::uint32_t fixed_size;    ///< The head and the slots.
  std::vector<Slot> slots;     ///< By item.
  std::vector<Slot> variable;  ///< Those of variable length.
};

/// Walks over a message's blocks, checking that they are well formed.
class BlockReader {
 public:
  /// The parts of a protocol's layout that are needed to step through a message.
  struct Shape {
    explicit Shape(const BlockLayout& full);

    std::uint64_t unused_bits;  ///< Of the last head word.
    std::uint32_t last_word_offset;
    std::uint32_t fixed_size;
    std::span<const Slot> variable;
  };

  /// `values` has room for the variable items of any protocol.
  BlockReader(MessageView message, std::span<const Shape> shapes, MessageView* values)
      : next_(message.data()), end_(next_ + message.size()), shapes_(shapes), values_(values) {
    if (message.size() < message_header_size) refuse_truncated();
    if (load<std::uint16_t>(next_) != message_version) refuse_version(load<std::uint16_t>(next_));
    blocks_left_ = load<std::uint16_t>(next_ + 2);
    next_ += message_header_size;
  }

  /// Moves to the next block, if there is one, and puts its variable items in `values`.
  [[gnu::always_inline]] bool advance() {
    if (blocks_left_-- == 0) {
      if (next_ != end_) refuse_corrupt("bytes follow its last protocol");
      return false;
    }
    const auto left = static_cast<std::size_t>(end_ - next_);
    if (left < head_word_size) refuse_truncated();
    const std::size_t id = load<std::uint16_t>(next_);
    if (id < after_id_ || id >= shapes_.size()) refuse_corrupt("a protocol is unknown or out of order");
    const Shape& shape = shapes_[id];
    if (left < shape.fixed_size) refuse_truncated();
    if ((load<std::uint64_t>(next_ + shape.last_word_offset) & shape.unused_bits) != 0) {
      refuse_corrupt("an item is unknown");
    }
    after_id_ = id + 1;
    block_ = next_;
    next_ += shape.fixed_size;
    if (!shape.variable.empty()) next_ = read_values(shape, block_, end_, values_);
    return true;
  }

  [[nodiscard]] std::size_t id() const { return after_id_ - 1; }
  [[nodiscard]] MessageView block() const { return {block_, next_}; }

 private:
  static const std::uint8_t* read_values(const Shape& shape, const std::uint8_t* block, const std::uint8_t* end,
                                         MessageView* values);
  [[noreturn]] static void refuse_truncated();
  [[noreturn]] static void refuse_version(unsigned version);
  [[noreturn]] static void refuse_corrupt(const char* cause);

  const std::uint8_t* block_ = nullptr;
  const std::uint8_t* next_;
  const std::uint8_t* end_;
  std::span<const Shape> shapes_;
  MessageView* values_;
  std::size_t blocks_left_ = 0;
  std::size_t after_id_ = 0;
};

/// The layout of every protocol of a consensus, by identifier.
struct MessageLayout {
  explicit MessageLayout(std::vector<ManifestProtocol> agreed);
  MessageLayout(const MessageLayout&) = delete;
  MessageLayout& operator=(const MessageLayout&) = delete;

  std::vector<ManifestProtocol> protocols;
  std::vector<BlockLayout> blocks;
  std::vector<BlockReader::Shape> shapes;
  std::size_t fixed_size = message_header_size;  ///< Of a message with every protocol.
  std::size_t most_variable_items = 0;           ///< In one protocol.
};

inline void write_message_header(std::uint8_t* message, std::uint32_t blocks) {
  store<std::uint32_t>(message, blocks << 16U | message_version);
}

/// Writes an item of variable length, and returns its end.
inline std::uint8_t* write_variable(std::uint8_t* to, MessageView value) {
  store(to, static_cast<std::uint32_t>(value.size()));
  std::memcpy(to + length_size, value.data(), value.size());
  return to + length_size + value.size();
}

}  // namespace dsb::backplane
