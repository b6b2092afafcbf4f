// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/ipv4-header.h>
#include <ns3/packet.h>

#include <array>
#include <cstdint>

#include "dsb/federate.hpp"
#include "schemas/fingerprint.hpp"
#include "schemas/network.hpp"
#include "schemas/throughput.hpp"
#include "window_scheduler.hpp"

namespace dsb::ns3_adapter {

using model::fingerprint::IpView;

inline constexpr std::uint32_t ip_header_bytes = 20;

template <class Number>
Number read_big_endian(const std::uint8_t* bytes) {
  Number number = 0;
  for (std::size_t index = 0; index < sizeof number; ++index) number = static_cast<Number>(number << 8U | bytes[index]);
  return number;
}

/// Of the IP packet that follows `Framing` bytes.
template <std::uint32_t Framing>
IpView view_of(const ns3::Packet& frame) {
  std::array<std::uint8_t, Framing + ip_header_bytes> bytes{};
  frame.CopyData(bytes.data(), bytes.size());
  const std::uint8_t* const ip = bytes.data() + Framing;
  return {read_big_endian<std::uint32_t>(ip + 12), read_big_endian<std::uint32_t>(ip + 16),
          read_big_endian<std::uint16_t>(ip + 4), read_big_endian<std::uint16_t>(ip + 2)};
}

inline IpView view_of(const ns3::Ipv4Header& header) {
  return {header.GetSource().Get(), header.GetDestination().Get(), header.GetIdentification(),
          static_cast<std::uint16_t>(ip_header_bytes + header.GetPayloadSize())};
}

/// One direction of a link, or a cell.
struct ChannelCounts {
  std::uint32_t channel = 0;
  std::uint64_t hops = 0;
  std::uint64_t bytes = 0;
  std::uint64_t drops = 0;

  void report(Report& report) const { report.channel(channel, hops, bytes, drops); }
};

/// What this federate adds to the results. Everything is recorded at ns-3's present time.
class Ledger {
 public:
  void create() { ++created_; }

  void hop(ChannelCounts& counts, const IpView& ip) {
    ++hops_;
    ++counts.hops;
    counts.bytes += ip.size;
    fingerprint_ += model::fingerprint::hop(now(), counts.channel, ip);
  }

  void drop(ChannelCounts& counts, const IpView& ip) {
    ++counts.drops;
    drop(counts.channel, ip);
  }

  void drop_in_node(const IpView& ip) { drop(model::fingerprint::no_channel, ip); }

  /// `datagram` is what follows the header.
  void deliver(const ns3::Ipv4Header& header, const ns3::Packet& datagram) {
    std::array<std::uint8_t, 14> bytes{};
    const bool tcp = header.GetProtocol() == static_cast<std::uint8_t>(model::Protocol::tcp);
    datagram.CopyData(bytes.data(), tcp ? bytes.size() : 4);
    ++delivered_;
    last_activity_ = now();
    fingerprint_ += model::fingerprint::delivery(
        last_activity_, view_of(header),
        {read_big_endian<std::uint16_t>(bytes.data()), read_big_endian<std::uint16_t>(&bytes[2]),
         read_big_endian<std::uint32_t>(&bytes[4]), read_big_endian<std::uint32_t>(&bytes[8]), bytes[13]});
  }

  /// An application of one of the scenario's flows has read so many bytes.
  void read(std::uint64_t bytes) {
    bytes_read_ += bytes;
    throughput_.add(now(), bytes);
  }

  [[nodiscard]] std::uint64_t bytes_read() const { return bytes_read_; }
  /// Packets created, less those delivered or dropped.
  [[nodiscard]] std::int64_t balance() const { return static_cast<std::int64_t>(created_ - delivered_ - dropped_); }

  void report(Report& report) const {
    report.count(DSB_HOPS, hops_);
    report.count(DSB_CREATED, created_);
    report.count(DSB_DELIVERED, delivered_);
    report.count(DSB_DROPPED, dropped_);
    report.count(DSB_FINGERPRINT, fingerprint_);
    report.activity(last_activity_);
    model::Time time{};
    for (const std::uint64_t bytes : throughput_.bins()) {
      if (bytes != 0) report.throughput(time, bytes);
      time = model::after(time, throughput_.bin_width());
    }
  }

 private:
  void drop(std::uint32_t channel, const IpView& ip) {
    ++dropped_;
    last_activity_ = now();
    fingerprint_ += model::fingerprint::drop(last_activity_, channel, ip);
  }

  std::uint64_t hops_ = 0;
  std::uint64_t created_ = 0;
  std::uint64_t delivered_ = 0;
  std::uint64_t dropped_ = 0;
  std::uint64_t fingerprint_ = 0;
  std::uint64_t bytes_read_ = 0;
  model::Time last_activity_{};
  model::ThroughputSeries throughput_;
};

}  // namespace dsb::ns3_adapter
