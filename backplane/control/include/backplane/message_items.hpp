#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "backplane/manifest.hpp"

namespace dsb::backplane {

struct MessageLayout;

/// An item of a protocol that a message holds. The places are those of the consensus.
struct MessageItem {
  std::size_t protocol;
  std::size_t item;
  std::optional<std::span<const std::uint8_t>> value;  ///< In the message. Empty if the item is absent.
};

/// Takes messages and baggage apart, for following a packet. It is slow and plain.
class MessageDecoder {
 public:
  explicit MessageDecoder(std::vector<ManifestProtocol> agreed);
  ~MessageDecoder();

  /// None for no bytes. Throws std::runtime_error if they are malformed.
  [[nodiscard]] std::vector<MessageItem> items_of(std::span<const std::uint8_t> message) const;
  /// Nothing if the item is absent, or is no number.
  [[nodiscard]] std::optional<std::uint64_t> number(const std::vector<MessageItem>& items, std::string_view protocol,
                                                    std::string_view item) const;

 private:
  std::unique_ptr<const MessageLayout> layout_;
};

}  // namespace dsb::backplane
