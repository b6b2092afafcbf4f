// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/packet.h>
#include <ns3/tag.h>

namespace dsb::ns3_adapter {

/// The parent of the tags in which the adapter keeps notes on a packet. They never leave the federate.
class PrivateTag : public ns3::Tag {
 public:
  static ns3::TypeId GetTypeId() {
    static const ns3::TypeId type = ns3::TypeId("dsb::PrivateTag").SetParent<ns3::Tag>();
    return type;
  }

  static bool is_parent_of(const ns3::TypeId& type) { return type.GetParent() == GetTypeId(); }
};

/// Reads into `tag` the first byte tag of its type that `matches`. One packet may hold the bytes of several others.
template <class Tag, class Matches>
bool find_byte_tag(const ns3::Packet& packet, Tag& tag, const Matches& matches) {
  for (ns3::ByteTagIterator tags = packet.GetByteTagIterator(); tags.HasNext();) {
    const ns3::ByteTagIterator::Item item = tags.Next();
    if (item.GetTypeId() != Tag::GetTypeId()) continue;
    item.GetTag(tag);
    if (matches(tag)) return true;
  }
  return false;
}

}  // namespace dsb::ns3_adapter
