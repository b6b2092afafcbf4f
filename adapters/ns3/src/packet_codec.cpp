// SPDX-License-Identifier: GPL-2.0-only
#include "packet_codec.hpp"

#include <ns3/hash.h>
#include <ns3/node.h>
#include <ns3/socket.h>

#include <cstddef>
#include <stdexcept>
#include <string>

#include "adapters/ip_bytes.hpp"
#include "schemas/ip.hpp"
#include "tag_records.hpp"

namespace dsb::ns3_adapter {
namespace {

constexpr std::uint8_t experimental_protocol = 253;
constexpr std::uint8_t reserved_flag = 4;
constexpr std::size_t protocol_offset = 9;
constexpr std::size_t ip_checksum_offset = 10;
constexpr std::size_t tcp_data_offset = 12;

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

void throw_if(const char* flaw, const char* what) {
  if (flaw != nullptr) throw std::runtime_error(std::string(what) + ": " + flaw);
}

BaggageTag take_what_ns3_lacks(dsb_ip_packet& ip) {
  BaggageTag taken;
  taken.owner = {ip.source, ip.destination, ip.identification, ip.total_length};
  taken.fragment_offset = ip.fragment_offset;
  const bool whole = !schemas::ip::is_fragment(ip.ip_flags, ip.fragment_offset);
  taken.opaque =
      whole && ip.transport == 0 && (ip.protocol == schemas::ip::tcp_number || ip.protocol == schemas::ip::udp_number);
  taken.zero_checksum = (ip.present & DSB_HAS_CHECKSUM) != 0 && ip.checksum == 0;
  taken.message = ip.transport == schemas::ip::udp_number && ip.destination_port == schemas::messages::port;
  taken.reserved_flag = (ip.ip_flags & reserved_flag) != 0;
  // ns-3 reads past options, but cannot write them.
  taken.ip_options.assign(ip.ip_options.data, ip.ip_options.data + ip.ip_options.size);
  taken.ip_options.resize((ip.ip_options.size + 3) / 4 * 4);
  ip.total_length -= std::min<std::size_t>(taken.ip_options.size(), ip.total_length);
  ip.ip_options = {};
  return taken;
}

}  // namespace

PacketCodec::PacketCodec(const std::string& federate_name) : scope_(ns3::Hash32(federate_name)) {}

void PacketCodec::register_protocols(Federate<Items>& federate) {
  dsb_register_ip_packet(federate.handle(), offsetof(Items, ip));
  auto tags = federate.protocol("ns3").baggage().exists([](const Items& items) { return !items.tags.empty(); });
  tags.item("tags", &Items::tags).baggage();
}

dsb_ip_packet PacketCodec::parse(const ns3::Packet& packet) {
  using schemas::ip::read_big_endian;
  parsed_.resize(packet.GetSize());
  packet.CopyData(parsed_.data(), packet.GetSize());
  if (parsed_.size() < schemas::ip::header_bytes) throw std::runtime_error("ns-3 sent a packet with no IPv4 header");
  carried_ = BaggageTag::find(
                 packet, {read_big_endian<std::uint32_t>(&parsed_[12]), read_big_endian<std::uint32_t>(&parsed_[16]),
                          read_big_endian<std::uint16_t>(&parsed_[4]), 0})
                 .value_or(BaggageTag());
  dsb_ip_packet ip{};
  // A transport header that makes no sense is still something that IP carries.
  if (carried_.opaque || dsb_parse_ip_packet(parsed_.data(), parsed_.size(), &ip) != nullptr) {
    const std::uint8_t protocol = std::exchange(parsed_[protocol_offset], experimental_protocol);
    throw_if(dsb_parse_ip_packet(parsed_.data(), parsed_.size(), &ip), "ns-3 sent a packet that is not valid IPv4");
    ip.protocol = protocol;
  }
  // Zeros need not travel: absent, they come back as zeros.
  if (adapters::trimmed(ip.payload).size == 0) ip.payload = {};
  if (ip.checksum == 0 && !carried_.zero_checksum) ip.present &= ~DSB_HAS_CHECKSUM;
  if (carried_.reserved_flag) ip.ip_flags |= reserved_flag;
  if (!carried_.ip_options.empty()) {
    carried_.ip_options = carried_.options_at(ip.fragment_offset);
    ip.ip_options = {carried_.ip_options.data(), carried_.ip_options.size()};
    ip.total_length += ip.ip_options.size;
  }
  return ip;
}

void PacketCodec::build(const dsb_ip_packet& ip) {
  built_.resize(ip.total_length);
  throw_if(dsb_build_ip_packet(&ip, built_.data(), built_.size()), "a packet for ns-3 is not valid IPv4");
}

PacketCodec::Exported PacketCodec::to_items(ns3::Packet& packet) {
  // Every UDP socket leaves this note to its own IP layer on its packets.
  ns3::SocketSetDontFragmentTag note;
  packet.RemovePacketTag(note);
  const dsb_ip_packet ip = parse(packet);
  tag_records::append_all(carried_.unknown_tags, packet, scope_);
  return {{ip, carried_.unknown_tags}, carried_.baggage};
}

ns3::Ptr<ns3::Packet> PacketCodec::to_packet(const Items& items, Bytes baggage) {
  static const ns3::TypeId ip_type = ns3::TypeId::LookupByName("ns3::Ipv4Header");
  static const ns3::TypeId tcp_type = ns3::TypeId::LookupByName("ns3::TcpHeader");
  static const ns3::TypeId udp_type = ns3::TypeId::LookupByName("ns3::UdpHeader");

  dsb_ip_packet ip = items.ip;
  BaggageTag carried = take_what_ns3_lacks(ip);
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

  carried.baggage.assign(baggage.begin(), baggage.end());
  carried.unknown_tags = tag_records::attach(items.tags, *packet, scope_);
  carried.attach_to(*packet);
  return packet;
}

Bytes PacketCodec::to_wire(const ns3::Packet& packet) {
  build(parse(packet));
  return built_;
}

}  // namespace dsb::ns3_adapter
