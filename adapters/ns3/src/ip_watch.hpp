// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/ipv4-l3-protocol.h>
#include <ns3/node.h>

#include "ledger.hpp"

namespace dsb::ns3_adapter {

/// The signature of the traces SendOutgoing and UnicastForward.
using IpTrace = ns3::Callback<void, const ns3::Ipv4Header&, ns3::Ptr<const ns3::Packet>, std::uint32_t>;

/// Enters in the ledger what a node's IP layer creates and drops, of the packets that `counts(header, datagram)`.
template <class Counts>
void watch_ip(const ns3::Ptr<ns3::Node>& node, Ledger& ledger, const Counts& counts) {
  using ns3::Ipv4Header;
  using Packet = ns3::Ptr<const ns3::Packet>;
  using Ip = ns3::Ipv4L3Protocol;
  const auto ip = node->GetObject<ns3::Ipv4>();
  const auto on_send = [&ledger, counts](const Ipv4Header& header, const Packet& datagram,
                                         std::uint32_t /*interface*/) {
    if (counts(header, *datagram)) ledger.create();
  };
  const auto on_drop = [&ledger, counts](const Ipv4Header& header, const Packet& datagram, Ip::DropReason reason,
                                         const ns3::Ptr<ns3::Ipv4>& stack, std::uint32_t interface) {
    // Fragments were counted as delivered, whether or not the rest came.
    if (reason == Ip::DROP_FRAGMENT_TIMEOUT || !counts(header, *datagram)) return;
    // A node's own packet that finds no route never reaches SendOutgoing.
    if (reason == Ip::DROP_NO_ROUTE && interface == 0 && stack->GetInterfaceForAddress(header.GetSource()) >= 0) {
      ledger.create();
    }
    ledger.drop_in_node(reason, view_of(header, *datagram), *datagram);
  };
  ip->TraceConnectWithoutContext("SendOutgoing", IpTrace(on_send));
  ip->TraceConnectWithoutContext(
      "Drop",
      ns3::Callback<void, const Ipv4Header&, Packet, Ip::DropReason, ns3::Ptr<ns3::Ipv4>, std::uint32_t>(on_drop));
}

/// A fragment is a packet, so a node that cuts one packet into three creates two.
template <class Counts>
void watch_fragmentation(const ns3::Ptr<ns3::Node>& node, Ledger& ledger, const Counts& counts) {
  ns3::Ipv4* const ip = ns3::PeekPointer(node->GetObject<ns3::Ipv4>());
  const IpTrace on_departure(
      [&ledger, counts, ip](const ns3::Ipv4Header& header, const auto& /*datagram*/, std::uint32_t interface) {
        const std::uint32_t room = ip->GetMtu(interface) - schemas::ip::header_bytes;
        if (header.GetPayloadSize() > room && counts(header))
          ledger.create((header.GetPayloadSize() - 1U) / (room / 8 * 8));
      });
  for (const char* trace : {"SendOutgoing", "UnicastForward"}) ip->TraceConnectWithoutContext(trace, on_departure);
}

}  // namespace dsb::ns3_adapter
