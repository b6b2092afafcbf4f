// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/ipv4-header.h>
#include <ns3/ipv4-l3-protocol.h>
#include <ns3/packet.h>

#include <array>
#include <cstdint>
#include <functional>
#include <optional>

#include "baggage_tag.hpp"
#include "dsb/federate.hpp"
#include "kernel/tally.hpp"
#include "model/network.hpp"
#include "window_scheduler.hpp"

namespace dsb::ns3_adapter {

using schemas::fingerprint::IpView;
using schemas::ip::read_big_endian;

/// Counts the IP options that ride in the packet's tag.
inline IpView with_options(IpView ip, const ns3::Packet& packet, std::uint16_t offset_in_blocks) {
  if (!BaggageTag::options_seen) return ip;
  if (const auto tag = BaggageTag::find(packet, ip)) ip.size += tag->options_at(offset_in_blocks).size();
  return ip;
}

/// Of the IP packet that follows `Framing` bytes. Its size is 0 if it is not IPv4.
template <std::uint32_t Framing>
IpView view_of(const ns3::Packet& frame) {
  std::array<std::uint8_t, Framing + schemas::ip::header_bytes> bytes{};
  frame.CopyData(bytes.data(), bytes.size());
  const std::uint8_t* const ip = bytes.data() + Framing;
  if (ip[0] >> 4U != 4) return {};
  return with_options({read_big_endian<std::uint32_t>(ip + 12), read_big_endian<std::uint32_t>(ip + 16),
                       read_big_endian<std::uint16_t>(ip + 4), read_big_endian<std::uint16_t>(ip + 2)},
                      frame, read_big_endian<std::uint16_t>(ip + 6) & 0x1fffU);
}

/// `datagram` is what follows the header.
inline IpView view_of(const ns3::Ipv4Header& header, const ns3::Packet& datagram) {
  return with_options({header.GetSource().Get(), header.GetDestination().Get(), header.GetIdentification(),
                       static_cast<std::uint16_t>(schemas::ip::header_bytes + header.GetPayloadSize())},
                      datagram, header.GetFragmentOffset() / 8);
}

/// What this federate adds to the results. Everything is recorded at ns-3's present time.
class Ledger {
 public:
  void create(std::uint32_t packets = 1) { tally_.created += packets; }
  /// Takes back a packet that was counted as created, but will be neither delivered nor dropped.
  void withdraw() { --tally_.created; }

  void expect_failed_links() { lack_of_route_ = kernel::DropReason::cut_off; }
  void mark() { ++tally_.marked; }

  void hop(kernel::ChannelOutcome& channel, const IpView& ip) {
    ++channel.packets;
    channel.bytes += ip.size;
    tally_.hop(now(), channel.channel, ip);
  }

  void drop(kernel::ChannelOutcome& channel, const IpView& ip, const ns3::Packet& packet) {
    if (on_drop) on_drop(ip, packet);
    ++channel.drops;
    tally_.drop(now(), channel.channel, ip);
  }

  void drop_in_node(ns3::Ipv4L3Protocol::DropReason reason, const IpView& ip, const ns3::Packet& packet) {
    if (on_drop) on_drop(ip, packet);
    if (reason == ns3::Ipv4L3Protocol::DROP_TTL_EXPIRED) {
      tally_.drop_in_node(now(), kernel::DropReason::ttl_expired, ip);
    } else if (reason == ns3::Ipv4L3Protocol::DROP_NO_ROUTE) {
      tally_.drop_in_node(now(), lack_of_route_, ip);
    } else {
      tally_.drop(now(), schemas::fingerprint::no_channel, ip);
    }
  }

  /// `datagram` is what follows the header. Each fragment is a delivery, with no transport header.
  void deliver(const ns3::Ipv4Header& header, const ns3::Packet& datagram) {
    std::array<std::uint8_t, 14> bytes{};
    if (header.IsLastFragment() && header.GetFragmentOffset() == 0) {
      if (header.GetProtocol() == schemas::ip::tcp_number) datagram.CopyData(bytes.data(), bytes.size());
      if (header.GetProtocol() == schemas::ip::udp_number) datagram.CopyData(bytes.data(), 4);
    }
    tally_.delivery(now(), view_of(header, datagram),
                    {read_big_endian<std::uint16_t>(bytes.data()), read_big_endian<std::uint16_t>(&bytes[2]),
                     read_big_endian<std::uint32_t>(&bytes[4]), read_big_endian<std::uint32_t>(&bytes[8]), bytes[13]});
  }

  /// An application of one of the scenario's flows has read so many bytes.
  void read(std::uint64_t bytes) {
    bytes_read_ += bytes;
    tally_.throughput.add(now(), bytes);
  }

  /// For a caller that has a better warning for them than the report's.
  kernel::NodeDrops take_drops(kernel::DropReason reason) {
    const auto entry = tally_.node_drops.extract(reason);
    return entry ? entry.mapped() : kernel::NodeDrops{};
  }

  /// IPv6 has come to a node with a link to another federate, and can go no further.
  void note_ipv6(std::uint32_t node) { ipv6_seen_at_ = ipv6_seen_at_.value_or(node); }
  [[nodiscard]] std::optional<std::uint32_t> ipv6_seen_at() const { return ipv6_seen_at_; }

  [[nodiscard]] std::uint64_t bytes_read() const { return bytes_read_; }
  /// Packets created, less those delivered or dropped.
  [[nodiscard]] std::int64_t balance() const {
    return static_cast<std::int64_t>(tally_.created - tally_.delivered - tally_.dropped);
  }

  [[nodiscard]] const kernel::Tally& tally() const { return tally_; }

  /// Sees each packet that is dropped, with whatever headers it has at the time.
  std::function<void(const IpView&, const ns3::Packet&)> on_drop;

 private:
  kernel::Tally tally_{model::never};
  kernel::DropReason lack_of_route_ = kernel::DropReason::no_route;
  std::uint64_t bytes_read_ = 0;
  std::optional<std::uint32_t> ipv6_seen_at_;
};

}  // namespace dsb::ns3_adapter
