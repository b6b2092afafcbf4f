// SPDX-License-Identifier: GPL-2.0-only
#include "baggage_tag.hpp"

#include "schemas/ip.hpp"

namespace dsb::ns3_adapter {

ns3::TypeId BaggageTag::GetTypeId() {
  static const ns3::TypeId type = ns3::TypeId("dsb::BaggageTag").SetParent<PrivateTag>().AddConstructor<BaggageTag>();
  return type;
}

std::uint32_t BaggageTag::GetSerializedSize() const {
  constexpr std::size_t fixed_bytes = 16 + 3 * sizeof(std::uint32_t);
  return static_cast<std::uint32_t>(fixed_bytes + ip_options.size() + baggage.size() + unknown_tags.size());
}

void BaggageTag::Serialize(ns3::TagBuffer buffer) const {
  buffer.WriteU32(owner.source);
  buffer.WriteU32(owner.destination);
  buffer.WriteU16(owner.identification);
  buffer.WriteU16(fragment_offset);
  for (const bool flag : {opaque, zero_checksum, reserved_flag, message}) buffer.WriteU8(flag ? 1 : 0);
  for (const std::vector<std::uint8_t>* bytes : {&ip_options, &baggage, &unknown_tags}) {
    buffer.WriteU32(static_cast<std::uint32_t>(bytes->size()));
    if (!bytes->empty()) buffer.Write(bytes->data(), static_cast<std::uint32_t>(bytes->size()));
  }
}

void BaggageTag::Deserialize(ns3::TagBuffer buffer) {
  owner.source = buffer.ReadU32();
  owner.destination = buffer.ReadU32();
  owner.identification = buffer.ReadU16();
  fragment_offset = buffer.ReadU16();
  for (bool* flag : {&opaque, &zero_checksum, &reserved_flag, &message}) *flag = buffer.ReadU8() != 0;
  for (std::vector<std::uint8_t>* bytes : {&ip_options, &baggage, &unknown_tags}) {
    bytes->resize(buffer.ReadU32());
    if (!bytes->empty()) buffer.Read(bytes->data(), static_cast<std::uint32_t>(bytes->size()));
  }
}

void BaggageTag::attach_to(ns3::Packet& packet) const {
  if (!opaque && !zero_checksum && !reserved_flag && ip_options.empty() && baggage.empty() && unknown_tags.empty()) {
    return;
  }
  options_seen = options_seen || !ip_options.empty();
  if (packet.GetSize() == schemas::ip::header_bytes) {
    packet.AddPacketTag(*this);
  } else {
    packet.AddByteTag(*this, schemas::ip::header_bytes, packet.GetSize());
  }
}

std::optional<BaggageTag> BaggageTag::find(const ns3::Packet& packet, const schemas::fingerprint::IpView& ip) {
  // Address translation changes one of the two addresses, and an echo both.
  const auto matches = [&ip](const BaggageTag& tag) {
    return tag.owner.identification == ip.identification &&
           (tag.owner.source == ip.source || tag.owner.destination == ip.destination);
  };
  BaggageTag tag;
  if (find_byte_tag(packet, tag, matches) || (packet.PeekPacketTag(tag) && matches(tag))) return tag;
  return std::nullopt;
}

std::vector<std::uint8_t> BaggageTag::options_at(std::uint16_t offset_in_blocks) const {
  if (offset_in_blocks == fragment_offset) return ip_options;
  constexpr std::uint8_t copied_flag = 0x80;
  std::vector<std::uint8_t> copied;
  // IP lays out its options as TCP does.
  schemas::ip::for_each_tcp_option(ip_options.data(), ip_options.size(),
                                   [&](const std::uint8_t* option, std::size_t size) {
                                     if ((*option & copied_flag) != 0)
                                       copied.insert(copied.end(), option, option + size);
                                   });
  copied.resize((copied.size() + 3) / 4 * 4);
  return copied;
}

}  // namespace dsb::ns3_adapter
