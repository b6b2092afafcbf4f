#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "messages/layout.hpp"
#include "schemas/fingerprint.hpp"

namespace dsb::backplane {

/// Reads the standard items of IPv4, TCP and UDP in a message, whether the sender exported them or carried them.
class IpReader {
 public:
  /// The layout must outlive the reader.
  explicit IpReader(const MessageLayout& layout);

  /// Nothing if the message has no `ipv4.total_length`. Throws MessageError if its payload does not fit that length.
  std::optional<schemas::fingerprint::IpView> read(MessageView message);
  /// In the message that was read last. Null if it has none.
  [[nodiscard]] const std::uint8_t* type_of_service() const { return type_of_service_; }

 private:
  struct Items {
    std::size_t id = SIZE_MAX;  ///< Of the protocol.
    std::optional<Slot> source, destination, identification, total_length, options, data_offset, payload,
        type_of_service;
  };

  [[nodiscard]] Items find_items(std::string_view protocol) const;
  [[nodiscard]] std::size_t length_of(const std::optional<Slot>& slot, const std::uint8_t* block) const;

  const MessageLayout& layout_;
  Items ipv4_;
  Items tcp_;
  Items udp_;
  std::vector<MessageView> values_;
  const std::uint8_t* type_of_service_ = nullptr;
};

}  // namespace dsb::backplane
