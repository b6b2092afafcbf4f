// Binds dsb_ip_packet to the standard manifests.

#include <cstdint>
#include <cstring>

#include "dsb/ip_packet.h"
#include "schemas/ip.hpp"

namespace dsb::backplane {
namespace {

/// The context of each callback is the packet's offset in the native one.
const dsb_ip_packet& ip_packet_in(const void* native, void* offset) {
  return *reinterpret_cast<const dsb_ip_packet*>(static_cast<const char*>(native) +
                                                 reinterpret_cast<std::uintptr_t>(offset));
}

dsb_ip_packet& ip_packet_in(void* native, void* offset) {
  return const_cast<dsb_ip_packet&>(ip_packet_in(static_cast<const void*>(native), offset));
}

class IpProtocolBinder {
 public:
  IpProtocolBinder(dsb_federate* federate, const char* name, std::size_t offset)
      : protocol_(dsb_register_from_manifest(federate, name, nullptr)),
        offset_(offset),
        context_(reinterpret_cast<void*>(offset)) {}  // NOLINT(performance-no-int-to-ptr): never dereferenced

  template <class Number>
  dsb_item* field(const char* name, Number dsb_ip_packet::* member) {
    return dsb_register_field(protocol_, name, DSB_MANIFEST_TYPE, offset_of(member), sizeof(Number));
  }

  /// A number that exists when a bit of `present` is set.
  template <auto Member, unsigned Bit>
  void flagged(const char* name) {
    dsb_item* item = dsb_register_item(protocol_, name, DSB_MANIFEST_TYPE, 0);
    const dsb_export_fn export_value = [](const void* native, void* value, std::size_t size, void* offset) {
      const dsb_ip_packet& packet = ip_packet_in(native, offset);
      if ((packet.present & Bit) == 0) return DSB_ABSENT;
      std::memcpy(value, &(packet.*Member), size);
      return static_cast<std::ptrdiff_t>(size);
    };
    const dsb_import_fn import_value = [](void* native, const void* value, std::size_t size, void* offset) {
      dsb_ip_packet& packet = ip_packet_in(native, offset);
      std::memcpy(&(packet.*Member), value, size);
      packet.present |= Bit;
    };
    dsb_item_on_export(item, export_value, context_);
    dsb_item_on_import(item, import_value, context_);
  }

  /// Bytes that are absent when empty.
  template <dsb_bytes dsb_ip_packet::* Member>
  dsb_item* bytes(const char* name) {
    dsb_item* item = dsb_register_item(protocol_, name, DSB_BYTES, 0);
    const dsb_export_fn export_value = [](const void* native, void* value, std::size_t capacity, void* offset) {
      const dsb_bytes held = ip_packet_in(native, offset).*Member;
      if (held.size == 0) return DSB_ABSENT;
      if (held.size <= capacity) std::memcpy(value, held.data, held.size);
      return static_cast<std::ptrdiff_t>(held.size);
    };
    const dsb_import_fn import_value = [](void* native, const void* value, std::size_t size, void* offset) {
      ip_packet_in(native, offset).*Member = {static_cast<const std::uint8_t*>(value), size};
    };
    dsb_item_on_export(item, export_value, context_);
    dsb_item_on_import(item, import_value, context_);
    return item;
  }

  void bind_ipv4() {
    field("source", &dsb_ip_packet::source);
    field("destination", &dsb_ip_packet::destination);
    field("total_length", &dsb_ip_packet::total_length);
    field("identification", &dsb_ip_packet::identification);
    const std::uint64_t zero = 0;
    dsb_item_absent_when(field("fragment_offset", &dsb_ip_packet::fragment_offset), &zero);
    dsb_item_absent_when(field("type_of_service", &dsb_ip_packet::type_of_service), &zero);
    dsb_item_absent_when(field("flags", &dsb_ip_packet::ip_flags), &zero);
    field("protocol", &dsb_ip_packet::protocol);
    const std::uint8_t initial_ttl = 255;
    dsb_item_set_default(field("ttl", &dsb_ip_packet::ttl), &initial_ttl);
    bytes<&dsb_ip_packet::ip_options>("options");
    const dsb_exists_fn has_no_transport = [](const void* native, void* offset) {
      return ip_packet_in(native, offset).transport == 0 ? 1 : 0;
    };
    dsb_item_on_exists(bytes<&dsb_ip_packet::payload>("payload"), has_no_transport, context_);
  }

  void bind_transport(std::uint8_t number) {
    dsb_protocol_exists_when(protocol_, offset_of(&dsb_ip_packet::transport), sizeof number, &number);
    field("source_port", &dsb_ip_packet::source_port);
    field("destination_port", &dsb_ip_packet::destination_port);
    flagged<&dsb_ip_packet::checksum, DSB_HAS_CHECKSUM>("checksum");
    bytes<&dsb_ip_packet::payload>("payload");
  }

  void bind_tcp() {
    bind_transport(schemas::ip::tcp_number);
    field("sequence", &dsb_ip_packet::sequence);
    field("acknowledgment", &dsb_ip_packet::acknowledgment);
    field("flags", &dsb_ip_packet::flags);
    field("window", &dsb_ip_packet::window);
    const std::uint64_t zero = 0;
    dsb_item_absent_when(field("data_offset", &dsb_ip_packet::data_offset), &zero);
    dsb_item_absent_when(field("reserved", &dsb_ip_packet::reserved), &zero);
    dsb_item_absent_when(field("urgent_pointer", &dsb_ip_packet::urgent_pointer), &zero);
    dsb_item_absent_when(field("sack_permitted", &dsb_ip_packet::sack_permitted), &zero);
    flagged<&dsb_ip_packet::mss, DSB_HAS_MSS>("mss");
    flagged<&dsb_ip_packet::window_scale, DSB_HAS_WINDOW_SCALE>("window_scale");
    flagged<&dsb_ip_packet::timestamp_value, DSB_HAS_TIMESTAMPS>("timestamp_value");
    flagged<&dsb_ip_packet::timestamp_echo, DSB_HAS_TIMESTAMPS>("timestamp_echo");
    bytes<&dsb_ip_packet::sack>("sack");
    bytes<&dsb_ip_packet::tcp_options>("options");
  }

 private:
  template <class Member>
  [[nodiscard]] std::size_t offset_of(Member dsb_ip_packet::* member) const {
    const dsb_ip_packet sample{};
    return offset_ + (reinterpret_cast<const char*>(&(sample.*member)) - reinterpret_cast<const char*>(&sample));
  }

  dsb_protocol* protocol_;
  std::size_t offset_;
  void* context_;
};

}  // namespace
}  // namespace dsb::backplane

void dsb_register_ip_packet(dsb_federate* federate, size_t offset) {
  using dsb::backplane::IpProtocolBinder;
  IpProtocolBinder(federate, "ipv4", offset).bind_ipv4();
  IpProtocolBinder(federate, "tcp", offset).bind_tcp();
  IpProtocolBinder(federate, "udp", offset).bind_transport(dsb::schemas::ip::udp_number);
}
