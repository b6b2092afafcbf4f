// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/packet.h>
#include <ns3/tag.h>

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "dsb/registration.hpp"
#include "private_tag.hpp"

/// Packet and byte tags as the item ns3.tags, whose layout docs/ns3.md gives. Tags are copied as the bytes they
/// serialise to, so their classes need no constructor, and need not exist in this program.
namespace dsb::ns3_adapter::tag_records {

inline constexpr std::uint8_t version = 1;

struct Record {
  std::uint32_t type_hash;
  std::uint16_t start;  ///< The bytes that a byte tag covers. A packet tag has 0 for both.
  std::uint16_t end;
  Bytes data;
};

class Reader {
 public:
  explicit Reader(Bytes bytes) : next_(bytes.begin()), end_(bytes.end()) {}

  [[nodiscard]] bool done() const { return next_ == end_; }

  Bytes take(std::size_t size) {
    if (size > static_cast<std::size_t>(end_ - next_)) throw std::runtime_error("a packet's ns-3 tags are cut short");
    next_ += size;
    return {next_ - size, size};
  }

  template <class Number>
  Number little_endian() {
    Number number = 0;
    const Bytes bytes = take(sizeof number);
    for (std::size_t index = sizeof number; index-- > 0;)
      number = static_cast<Number>(number << 8U | bytes.data()[index]);
    return number;
  }

  // Packet::Serialize writes whole words of the host's order.
  std::uint32_t word() {
    std::uint32_t number = 0;
    std::memcpy(&number, take(sizeof number).data(), sizeof number);
    return number;
  }
  Bytes padded(std::size_t size) { return {take((size + 3) / 4 * 4).data(), size}; }
  /// Its size comes first, and counts itself.
  Reader section() { return Reader(padded(word() - sizeof(std::uint32_t))); }

 private:
  const std::uint8_t* next_;
  const std::uint8_t* end_;
};

inline void append(std::vector<std::uint8_t>& item, const Record& record) {
  const auto put = [&item](auto number) {
    for (std::size_t index = 0; index < sizeof number; ++index)
      item.push_back(static_cast<std::uint8_t>(number >> 8 * index));
  };
  if (item.empty()) put(version);
  put(record.type_hash);
  put(record.start);
  put(record.end);
  put(static_cast<std::uint32_t>(record.data.size()));
  item.insert(item.end(), record.data.begin(), record.data.end());
}

/// These tags hold numbers that one process counts up. In another, they would be taken for its own packets' numbers.
inline bool has_local_meaning(const ns3::TypeId& type) {
  const std::string name = type.GetName();
  return name == "ns3::Ipv4FlowProbeTag" || name == "ns3::AnimByteTag";
}

/// The hash under which such a tag travels, so that only the federate with this `scope` knows it again.
constexpr std::uint32_t scoped(std::uint32_t type_hash, std::uint32_t scope) { return type_hash ^ scope; }

inline void append_own(std::vector<std::uint8_t>& item, Record record, std::uint32_t scope) {
  const ns3::TypeId type = ns3::TypeId::LookupByHash(record.type_hash);
  if (PrivateTag::is_parent_of(type)) return;
  if (has_local_meaning(type)) record.type_hash = scoped(record.type_hash, scope);
  append(item, record);
}

template <class Iterator>
bool has_public_tag(Iterator tags) {
  while (tags.HasNext()) {
    if (!PrivateTag::is_parent_of(tags.Next().GetTypeId())) return true;
  }
  return false;
}

/// Packet::Serialize is the one public way to a tag's bytes. It begins with the Nix vector, byte tags and packet tags.
inline void append_all(std::vector<std::uint8_t>& item, const ns3::Packet& packet, std::uint32_t scope) {
  if (!has_public_tag(packet.GetPacketTagIterator()) && !has_public_tag(packet.GetByteTagIterator())) return;
  std::vector<std::uint8_t> serialised(packet.GetSerializedSize());
  packet.Serialize(serialised.data(), static_cast<std::uint32_t>(serialised.size()));
  Reader sections(serialised);
  sections.section();

  Reader byte_tags = sections.section();
  const auto offset = [&] {
    return static_cast<std::uint16_t>(
        std::clamp<std::int64_t>(static_cast<std::int32_t>(byte_tags.word()), 0, packet.GetSize()));
  };
  for (std::uint32_t count = byte_tags.word(); count > 0; --count) {
    const std::uint32_t hash = byte_tags.word();
    const std::uint32_t size = byte_tags.word();
    const Record record{hash, offset(), offset(), byte_tags.padded(size)};
    if (record.start < record.end) append_own(item, record, scope);
  }

  Reader packet_tags = sections.section();
  std::vector<Record> newest_first;
  for (std::uint32_t count = packet_tags.word(); count > 0; --count) {
    const std::uint32_t size = packet_tags.word();
    newest_first.push_back({packet_tags.word(), 0, 0, packet_tags.padded(size)});
  }
  std::for_each(newest_first.rbegin(), newest_first.rend(),
                [&](const Record& record) { append_own(item, record, scope); });
}

/// Stands in for a tag of any type while it is added to a packet.
class SerialisedTag final : public ns3::Tag {
 public:
  SerialisedTag(const ns3::TypeId& type, Bytes data) : type_(type), data_(data) {}

  [[nodiscard]] ns3::TypeId GetInstanceTypeId() const override { return type_; }
  [[nodiscard]] std::uint32_t GetSerializedSize() const override { return static_cast<std::uint32_t>(data_.size()); }
  void Serialize(ns3::TagBuffer buffer) const override { buffer.Write(data_.data(), GetSerializedSize()); }
  void Deserialize(ns3::TagBuffer /*buffer*/) override {}
  void Print(std::ostream& /*stream*/) const override {}

 private:
  ns3::TypeId type_;
  Bytes data_;
};

inline std::optional<ns3::TypeId> type_of(const Record& record, std::uint32_t scope) {
  ns3::TypeId type;
  if (ns3::TypeId::LookupByHashFailSafe(record.type_hash, &type)) return type;
  if (ns3::TypeId::LookupByHashFailSafe(scoped(record.type_hash, scope), &type) && has_local_meaning(type)) return type;
  return std::nullopt;
}

/// Adds the tags whose types this program has to the packet, and returns an item of the others.
inline std::vector<std::uint8_t> attach(Bytes item, const ns3::Packet& packet, std::uint32_t scope) {
  std::vector<std::uint8_t> unknown;
  Reader reader(item);
  if (!item.empty() && reader.little_endian<std::uint8_t>() != version) {
    throw std::runtime_error("a packet's ns-3 tags come from another version of dsb");
  }
  while (!reader.done()) {
    const Record record{reader.little_endian<std::uint32_t>(), reader.little_endian<std::uint16_t>(),
                        reader.little_endian<std::uint16_t>(), reader.take(reader.little_endian<std::uint32_t>())};
    if (record.start > record.end) throw std::runtime_error("a packet's ns-3 byte tag ends before it starts");
    const std::optional<ns3::TypeId> type = type_of(record, scope);
    if (!type) {
      append(unknown, record);
    } else if (record.end == 0) {
      packet.AddPacketTag(SerialisedTag(*type, record.data));
    } else {
      packet.AddByteTag(SerialisedTag(*type, record.data), record.start, record.end);
    }
  }
  return unknown;
}

}  // namespace dsb::ns3_adapter::tag_records
