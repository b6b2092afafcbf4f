// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "private_tag.hpp"
#include "schemas/fingerprint.hpp"

namespace dsb::ns3_adapter {

/// What a packet brought from another federate that ns-3 has no place for.
///
/// It is a byte tag on what follows the IP header, because LTE and Wi-Fi aggregation lose packet tags. A packet that is
/// only a header has it as a packet tag.
class BaggageTag final : public PrivateTag {
 public:
  static ns3::TypeId GetTypeId();
  [[nodiscard]] ns3::TypeId GetInstanceTypeId() const override { return GetTypeId(); }
  [[nodiscard]] std::uint32_t GetSerializedSize() const override;
  void Serialize(ns3::TagBuffer buffer) const override;
  void Deserialize(ns3::TagBuffer buffer) override;
  void Print(std::ostream& stream) const override { stream << "baggage=" << baggage.size() << "B"; }

  /// `packet` begins with its IP header. Does nothing if there is nothing to carry.
  void attach_to(ns3::Packet& packet) const;
  /// The tag that came with this IP packet, and not with another whose bytes an application has sent on.
  static std::optional<BaggageTag> find(const ns3::Packet& packet, const schemas::fingerprint::IpView& ip);

  /// The IP options of the packet, or of the fragment of it that ns-3 made at this offset (RFC 791, section 3.2).
  [[nodiscard]] std::vector<std::uint8_t> options_at(std::uint16_t offset_in_blocks) const;

  /// Whether any packet has brought IP options. Until one has, links need not look for them.
  static inline bool options_seen = false;

  schemas::fingerprint::IpView owner{};
  std::uint16_t fragment_offset = 0;
  bool opaque = false;         ///< It says TCP or UDP, but came without that header's items.
  bool zero_checksum = false;  ///< Its transport checksum is really 0. In ns-3 that means "not computed".
  bool reserved_flag = false;  ///< The IP flag that ns-3's header lacks.
  bool message = false;        ///< It is a datagram to the port of applications.
  std::vector<std::uint8_t> ip_options;
  std::vector<std::uint8_t> baggage;
  std::vector<std::uint8_t> unknown_tags;
};

}  // namespace dsb::ns3_adapter
