// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/pcap-file.h>

#include <stdexcept>
#include <string>

#include "ip_watch.hpp"
#include "packet_codec.hpp"

namespace dsb::ns3_adapter {

/// Writes what reaches a node, and what it sends of its own, as the other engines do: raw IPv4, in nanoseconds.
class Capture {
 public:
  Capture(const ns3::Ptr<ns3::Node>& node, const std::string& path, PacketCodec& codec) : path_(path), codec_(&codec) {
    constexpr std::uint32_t raw_ip = 101;
    file_.Open(path, std::ios::out | std::ios::trunc);
    file_.Init(raw_ip, ns3::PcapFile::SNAPLEN_DEFAULT, ns3::PcapFile::ZONE_DEFAULT, false, true);
    check();
    const auto ip = node->GetObject<ns3::Ipv4>();
    using Packet = ns3::Ptr<const ns3::Packet>;
    ip->TraceConnectWithoutContext("Rx", ns3::Callback<void, Packet, ns3::Ptr<ns3::Ipv4>, std::uint32_t>(
                                             [this](const Packet& packet, const auto&...) { write(*packet); }));
    ip->TraceConnectWithoutContext(
        "SendOutgoing", IpTrace([this](const ns3::Ipv4Header& header, const Packet& datagram, std::uint32_t) {
          ns3::Packet packet = *datagram;
          packet.AddHeader(header);
          write(packet);
        }));
  }

  void close() {
    file_.Close();
    check();
  }

 private:
  void write(const ns3::Packet& packet) {
    constexpr std::int64_t second = 1'000'000'000;
    const Bytes bytes = codec_->to_wire(packet);
    file_.Write(static_cast<std::uint32_t>(now().count() / second), static_cast<std::uint32_t>(now().count() % second),
                bytes.data(), static_cast<std::uint32_t>(bytes.size()));
    check();
  }

  void check() const {
    if (file_.Fail()) throw std::runtime_error("cannot write the capture " + path_);
  }

  std::string path_;
  PacketCodec* codec_;
  ns3::PcapFile file_;
};

}  // namespace dsb::ns3_adapter
