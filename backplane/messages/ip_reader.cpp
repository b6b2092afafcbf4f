#include "messages/ip_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "schemas/ip.hpp"

namespace dsb::backplane {
namespace {

std::uint64_t number_in(const std::optional<Slot>& slot, const std::uint8_t* block) {
  return slot ? load_sized(block + slot->offset, slot->size) : 0;
}

}  // namespace

IpReader::IpReader(const MessageLayout& layout)
    : layout_(layout),
      ipv4_(find_items("ipv4")),
      tcp_(find_items("tcp")),
      udp_(find_items("udp")),
      values_(layout.most_variable_items) {}

IpReader::Items IpReader::find_items(std::string_view protocol) const {
  const auto found = std::ranges::find(layout_.protocols, protocol, &ManifestProtocol::name);
  if (found == layout_.protocols.end()) return {};
  const auto id = static_cast<std::size_t>(found - layout_.protocols.begin());
  // A federation of outsiders may give these names other types, and then they are not the standard items.
  const auto slot_of = [&](std::string_view name, dsb_type type) -> std::optional<Slot> {
    const auto item = std::ranges::find(found->items, name, &ManifestItem::name);
    if (item == found->items.end() || item->type != type || item->length != 0) return std::nullopt;
    return layout_.blocks[id].slots[item - found->items.begin()];
  };
  return {id,
          slot_of("source", DSB_U32),
          slot_of("destination", DSB_U32),
          slot_of("identification", DSB_U16),
          slot_of("total_length", DSB_U16),
          slot_of("options", DSB_BYTES),
          slot_of("data_offset", DSB_U8),
          slot_of("payload", DSB_BYTES),
          slot_of("type_of_service", DSB_U8)};
}

std::size_t IpReader::length_of(const std::optional<Slot>& slot, const std::uint8_t* block) const {
  return slot && slot->present(block) ? values_[slot->offset].size() : 0;
}

std::optional<schemas::fingerprint::IpView> IpReader::read(MessageView message) {
  std::optional<schemas::fingerprint::IpView> ip;
  std::size_t headers = schemas::ip::header_bytes;
  std::size_t payload = 0;
  type_of_service_ = nullptr;
  for (BlockReader reader(message, layout_.shapes, values_.data()); reader.advance();) {
    const std::uint8_t* const block = reader.block().data();
    if (reader.id() == ipv4_.id && ipv4_.total_length && ipv4_.total_length->present(block)) {
      ip = {static_cast<std::uint32_t>(number_in(ipv4_.source, block)),
            static_cast<std::uint32_t>(number_in(ipv4_.destination, block)),
            static_cast<std::uint16_t>(number_in(ipv4_.identification, block)),
            static_cast<std::uint16_t>(number_in(ipv4_.total_length, block))};
      if (ipv4_.type_of_service && ipv4_.type_of_service->present(block))
        type_of_service_ = block + ipv4_.type_of_service->offset;
      headers += length_of(ipv4_.options, block);
      payload += length_of(ipv4_.payload, block);
    } else if (reader.id() == tcp_.id) {
      headers += std::max<std::size_t>(schemas::ip::tcp_header_bytes, 4 * number_in(tcp_.data_offset, block));
      payload += length_of(tcp_.payload, block);
    } else if (reader.id() == udp_.id) {
      headers += schemas::ip::udp_header_bytes;
      payload += length_of(udp_.payload, block);
    }
  }
  if (ip && payload != 0 && headers + payload > ip->size) {
    throw MessageError(
        fmt::format("has {} bytes of payload and {} of headers, but its ipv4.total_length is {}; make it {}", payload,
                    headers, ip->size, headers + payload));
  }
  return ip;
}

}  // namespace dsb::backplane
