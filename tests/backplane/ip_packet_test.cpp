#include "dsb/ip_packet.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "sample_packets.hpp"

namespace dsb::backplane {
namespace {

dsb_ip_packet parsed(const std::vector<std::uint8_t>& bytes) {
  dsb_ip_packet packet;
  EXPECT_STREQ(dsb_parse_ip_packet(bytes.data(), bytes.size(), &packet), nullptr);
  return packet;
}

std::vector<std::uint8_t> built(const dsb_ip_packet& packet) {
  std::vector<std::uint8_t> bytes(packet.total_length, 0xee);
  EXPECT_STREQ(dsb_build_ip_packet(&packet, bytes.data(), bytes.size()), nullptr);
  return bytes;
}

TEST(IpPacket, ParsesHeadersAndOptions) {
  const dsb_ip_packet syn = parsed(samples::tcp_syn);
  EXPECT_EQ(std::tuple(syn.source, syn.destination, syn.total_length, syn.identification, syn.ttl, syn.ip_flags),
            std::tuple(0x0a000001U, 0x0a000002U, 60, 0x1234, 64, 2));
  EXPECT_EQ(std::tuple(syn.source_port, syn.destination_port, syn.sequence, syn.flags, syn.window),
            std::tuple(49152, 80, 0xfffffff0U, 2, 64240));
  EXPECT_EQ(std::tuple(syn.mss, syn.window_scale, syn.sack_permitted, syn.timestamp_value),
            std::tuple(1460, 7, 1, 100U));
  const dsb_ip_packet data = parsed(samples::tcp_sack);
  EXPECT_EQ(std::vector(data.sack.data, data.sack.data + data.sack.size), from_hex("000003e8 000007d0"));
  EXPECT_EQ(std::string(data.payload.data, data.payload.data + data.payload.size), "hello");
  EXPECT_EQ(data.present, DSB_HAS_CHECKSUM);
}

TEST(IpPacket, BuildsTheSameBytesWithChecksumsComputedAfresh) {
  for (const auto* sample : {&samples::tcp_syn, &samples::tcp_sack, &samples::udp, &samples::icmp_with_ip_options}) {
    dsb_ip_packet packet = parsed(*sample);
    packet.present &= ~DSB_HAS_CHECKSUM;
    packet.checksum = 0;
    EXPECT_EQ(built(packet), *sample);
  }
}

TEST(IpPacket, AChangedOptionWinsOverTheCarriedLayout) {
  dsb_ip_packet packet = parsed(samples::tcp_syn);
  packet.mss = 536;
  const std::vector<std::uint8_t> bytes = built(packet);
  EXPECT_EQ(std::vector(bytes.begin() + 40, bytes.end()), from_hex("02040218 030307 0402 080a0000006400000000 00"));
}

TEST(IpPacket, AMissingPayloadIsZeros) {
  const std::vector<std::uint8_t> headers(samples::udp.begin(), samples::udp.begin() + 28);
  std::vector<std::uint8_t> expected = headers;
  expected.resize(31);
  EXPECT_EQ(built(parsed(headers)), expected);
}

TEST(IpPacket, AFragmentHasNoTransportHeader) {
  std::vector<std::uint8_t> bytes = samples::udp;
  bytes[6] = 0x20;
  EXPECT_EQ(parsed(bytes).transport, 0);
  EXPECT_EQ(parsed(bytes).payload.size, 11U);
}

TEST(IpPacket, RefusesWhatCannotBeAPacket) {
  dsb_ip_packet packet;
  for (std::size_t size = 0; size < samples::tcp_syn.size(); ++size) {
    EXPECT_STRNE(dsb_parse_ip_packet(samples::tcp_syn.data(), size, &packet), nullptr) << size;
  }
  std::vector<std::uint8_t> bytes = samples::tcp_syn;
  bytes[41] = 0;
  EXPECT_STREQ(dsb_parse_ip_packet(bytes.data(), bytes.size(), &packet), "a TCP option has an impossible length");

  packet = parsed(samples::tcp_sack);
  EXPECT_STRNE(dsb_build_ip_packet(&packet, bytes.data(), packet.total_length - 1), nullptr);
  --packet.total_length;
  EXPECT_STREQ(dsb_build_ip_packet(&packet, bytes.data(), bytes.size()),
               "the headers and the payload are longer than the IP total length");
}

}  // namespace
}  // namespace dsb::backplane
