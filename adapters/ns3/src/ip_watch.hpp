// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/ipv4-l3-protocol.h>
#include <ns3/node.h>

#include "ledger.hpp"

namespace dsb::ns3_adapter {

/// The signature of the traces SendOutgoing, UnicastForward and LocalDeliver.
using IpTrace = ns3::Callback<void, const ns3::Ipv4Header&, ns3::Ptr<const ns3::Packet>, std::uint32_t>;

/// Enters in the ledger what a node's IP layer creates, delivers and drops, of the packets that `counts(header)`.
template <class Counts>
void watch_ip(const ns3::Ptr<ns3::Node>& node, Ledger& ledger, const Counts& counts) {
  using ns3::Ipv4Header;
  using Packet = ns3::Ptr<const ns3::Packet>;
  using Reason = ns3::Ipv4L3Protocol::DropReason;
  const auto ip = node->GetObject<ns3::Ipv4>();
  ip->TraceConnectWithoutContext("SendOutgoing", IpTrace([&ledger, counts](const Ipv4Header& header, const auto&...) {
                                   if (counts(header)) ledger.create();
                                 }));
  ip->TraceConnectWithoutContext(
      "LocalDeliver", IpTrace([&ledger, counts](const Ipv4Header& header, const Packet& datagram, std::uint32_t) {
        if (counts(header)) ledger.deliver(header, *datagram);
      }));
  ip->TraceConnectWithoutContext(
      "Drop", ns3::Callback<void, const Ipv4Header&, Packet, Reason, ns3::Ptr<ns3::Ipv4>, std::uint32_t>(
                  [&ledger, counts](const Ipv4Header& header, const Packet&, Reason reason, const auto&...) {
                    if (counts(header)) ledger.drop_in_node(reason, view_of(header));
                  }));
}

}  // namespace dsb::ns3_adapter
