// SPDX-License-Identifier: GPL-2.0-only
#include "packet_codec.hpp"

#include <ns3/node.h>
#include <ns3/socket.h>

#include <cstddef>
#include <cstring>
#include <stdexcept>
#include <string>

#include "schemas/ip.hpp"
#include "tag_records.hpp"

namespace dsb::ns3_adapter {
namespace {

constexpr std::uint8_t experimental_protocol = 253;
constexpr std::size_t protocol_offset = 9;
constexpr std::size_t ip_checksum_offset = 10;
constexpr std::size_t tcp_data_offset = 12;

/// What a packet brought from another federate that ns-3 has no place for.
class BaggageTag final : public ns3::Tag {
 public:
  static ns3::TypeId GetTypeId() {
    static const ns3::TypeId type = ns3::TypeId("dsb::BaggageTag").SetParent<ns3::Tag>().AddConstructor<BaggageTag>();
    return type;
  }
  [[nodiscard]] ns3::TypeId GetInstanceTypeId() const override { return GetTypeId(); }

  [[nodiscard]] std::uint32_t GetSerializedSize() const override {
    return static_cast<std::uint32_t>(1 + 2 * sizeof(std::uint32_t) + baggage.size() + unknown_tags.size());
  }

  void Serialize(ns3::TagBuffer buffer) const override {
    buffer.WriteU8(has_transport ? 1 : 0);
    for (const std::vector<std::uint8_t>* bytes : {&baggage, &unknown_tags}) {
      buffer.WriteU32(static_cast<std::uint32_t>(bytes->size()));
      if (!bytes->empty()) buffer.Write(bytes->data(), static_cast<std::uint32_t>(bytes->size()));
    }
  }

  void Deserialize(ns3::TagBuffer buffer) override {
    has_transport = buffer.ReadU8() != 0;
    for (std::vector<std::uint8_t>* bytes : {&baggage, &unknown_tags}) {
      bytes->resize(buffer.ReadU32());
      if (!bytes->empty()) buffer.Read(bytes->data(), static_cast<std::uint32_t>(bytes->size()));
    }
  }

  void Print(std::ostream& stream) const override { stream << "baggage=" << baggage.size() << "B"; }

  bool has_transport = true;  ///< False if what follows the IP header is only filling.
  std::vector<std::uint8_t> baggage;
  std::vector<std::uint8_t> unknown_tags;
};

/// Adds a header's bytes untouched, under the type that ns-3's packet printing expects.
class SerialisedHeader final : public ns3::Header {
 public:
  SerialisedHeader(const ns3::TypeId& type, Bytes bytes) : type_(type), bytes_(bytes) {}

  [[nodiscard]] ns3::TypeId GetInstanceTypeId() const override { return type_; }
  [[nodiscard]] std::uint32_t GetSerializedSize() const override { return static_cast<std::uint32_t>(bytes_.size()); }
  void Serialize(ns3::Buffer::Iterator start) const override { start.Write(bytes_.data(), GetSerializedSize()); }
  std::uint32_t Deserialize(ns3::Buffer::Iterator /*start*/) override { return 0; }
  void Print(std::ostream& /*stream*/) const override {}

 private:
  ns3::TypeId type_;
  Bytes bytes_;
};

bool all_zero(dsb_bytes bytes) {
  return bytes.size == 0 || (bytes.data[0] == 0 && std::memcmp(bytes.data, bytes.data + 1, bytes.size - 1) == 0);
}

void throw_if(const char* flaw, const char* what) {
  if (flaw != nullptr) throw std::runtime_error(std::string(what) + ": " + flaw);
}

}  // namespace

void PacketCodec::register_protocols(Federate<Items>& federate) {
  dsb_register_ip_packet(federate.handle(), offsetof(Items, ip));
  auto tags = federate.protocol("ns3").baggage().exists([](const Items& items) { return !items.tags.empty(); });
  tags.item("tags", &Items::tags).baggage();
}

dsb_ip_packet PacketCodec::parse(const ns3::Packet& packet, bool has_transport) {
  parsed_.resize(packet.GetSize());
  packet.CopyData(parsed_.data(), packet.GetSize());
  const std::uint8_t protocol = parsed_.at(protocol_offset);
  if (!has_transport) parsed_[protocol_offset] = experimental_protocol;
  dsb_ip_packet ip{};
  throw_if(dsb_parse_ip_packet(parsed_.data(), parsed_.size(), &ip), "ns-3 sent a packet that is not valid IPv4");
  ip.protocol = protocol;
  // Zeros need not travel: absent, they come back as zeros.
  if (all_zero(ip.payload)) ip.payload = {};
  if (ip.checksum == 0) ip.present &= ~DSB_HAS_CHECKSUM;
  return ip;
}

void PacketCodec::build(const dsb_ip_packet& ip) {
  built_.resize(ip.total_length);
  throw_if(dsb_build_ip_packet(&ip, built_.data(), built_.size()), "a packet for ns-3 is not valid IPv4");
}

PacketCodec::Exported PacketCodec::to_items(ns3::Packet& packet) {
  BaggageTag carried;
  packet.RemovePacketTag(carried);
  // Every UDP socket leaves this note to its own IP layer on its packets.
  ns3::SocketSetDontFragmentTag note;
  packet.RemovePacketTag(note);
  baggage_.swap(carried.baggage);
  tags_.swap(carried.unknown_tags);
  tag_records::append_all(tags_, packet);
  return {{parse(packet, carried.has_transport), tags_}, baggage_};
}

ns3::Ptr<ns3::Packet> PacketCodec::to_packet(const Items& items, Bytes baggage) {
  static const ns3::TypeId ip_type = ns3::TypeId::LookupByName("ns3::Ipv4Header");
  static const ns3::TypeId tcp_type = ns3::TypeId::LookupByName("ns3::TcpHeader");
  static const ns3::TypeId udp_type = ns3::TypeId::LookupByName("ns3::UdpHeader");

  dsb_ip_packet ip = items.ip;
  if (ip.ip_options.size != 0) throw std::runtime_error("a packet has IPv4 options, which ns-3 cannot forward");
  // Unless checksums are enabled, ns-3 writes zeros in their place.
  const bool checksums = ns3::Node::ChecksumEnabled();
  if (!checksums) ip.present |= DSB_HAS_CHECKSUM;
  build(ip);
  if (!checksums) built_[ip_checksum_offset] = built_[ip_checksum_offset + 1] = 0;

  const Bytes ip_header(built_.data(), 4 * (built_[0] & 0xfU));
  const bool tcp = ip.transport == schemas::ip::tcp_number;
  const Bytes transport(ip_header.end(), tcp                 ? 4 * (ip_header.end()[tcp_data_offset] >> 4U)
                                         : ip.transport != 0 ? schemas::ip::udp_header_bytes
                                                             : 0);
  const auto payload = static_cast<std::uint32_t>(ip.total_length - ip_header.size() - transport.size());
  auto packet =
      ip.payload.size == 0 ? ns3::Create<ns3::Packet>(payload) : ns3::Create<ns3::Packet>(transport.end(), payload);
  if (!transport.empty()) packet->AddHeader(SerialisedHeader(tcp ? tcp_type : udp_type, transport));
  packet->AddHeader(SerialisedHeader(ip_type, ip_header));

  BaggageTag carried;
  carried.has_transport = ip.transport != 0;
  carried.baggage.assign(baggage.begin(), baggage.end());
  carried.unknown_tags = tag_records::attach(items.tags, *packet);
  if (!carried.has_transport || !baggage.empty() || !carried.unknown_tags.empty()) packet->AddPacketTag(carried);
  return packet;
}

Bytes PacketCodec::to_wire(const ns3::Packet& packet) {
  BaggageTag carried;
  packet.PeekPacketTag(carried);
  build(parse(packet, carried.has_transport));
  return built_;
}

}  // namespace dsb::ns3_adapter
