#include "ipv4_items.hpp"

#include <algorithm>

#include "schemas/ip.hpp"

namespace dsb::omnetpp_adapter {

Ipv4Items::Transport::Transport(Items& items, const std::string& name)
    : source_port(&items.add(name + ".source_port")),
      destination_port(&items.add(name + ".destination_port")),
      checksum(&items.add(name + ".checksum")) {}

Ipv4Items::Ipv4Items(Items& items)
    : items_(&items),
      source_(&items.add("ipv4.source")),
      destination_(&items.add("ipv4.destination")),
      total_length_(&items.add("ipv4.total_length")),
      identification_(&items.add("ipv4.identification")),
      protocol_(&items.add("ipv4.protocol")),
      tcp_(items, "tcp"),
      udp_(items, "udp"),
      sequence_(&items.add("tcp.sequence")),
      acknowledgment_(&items.add("tcp.acknowledgment")),
      flags_(&items.add("tcp.flags")) {}

PacketId Ipv4Items::id_from(bool NamedItem::* is_there, Value NamedItem::* value) const {
  const auto word = [&](const NamedItem* item) {
    return item->*is_there ? static_cast<std::uint32_t>((item->*value).integer) : 0;
  };
  const auto half = [&](const NamedItem* item) { return static_cast<std::uint16_t>(word(item)); };
  const Transport& transport = tcp_.source_port->*is_there ? tcp_ : udp_;
  return {word(source_),       word(destination_),          half(identification_),
          half(total_length_), half(transport.source_port), half(transport.destination_port),
          word(sequence_),     word(acknowledgment_),       static_cast<std::uint8_t>(word(flags_))};
}

bool Ipv4Items::is_checksummed(const NamedItem& item) const {
  return &item == source_ || &item == destination_ || &item == total_length_ ||
         item.protocol == tcp_.checksum->protocol || item.protocol == udp_.checksum->protocol;
}

void Ipv4Items::complete(const Journey* journey, std::int64_t bytes) {
  if (!total_length_->leaves) items_->set(*total_length_, Value(bytes));
  const std::int64_t length = total_length_->outgoing.integer;
  if (length < static_cast<std::int64_t>(schemas::ip::header_bytes) || length > 0xffff) {
    throw Error(DSB_REFUSED, fmt::format("it has {} bytes, but an IPv4 packet has 20 to 65535", length));
  }
  if (journey != nullptr) return;
  if (!identification_->leaves) items_->set(*identification_, Value(next_identification_++));
  for (const NamedItem* const address : {source_, destination_}) {
    if (address->leaves) continue;
    throw Error(DSB_REFUSED,
                fmt::format("it began here, and has no field for {}; name one in dsb-items", address->name));
  }
}

void Ipv4Items::reconcile(const Journey* journey) {
  Items::Protocol& tcp = *tcp_.checksum->protocol;
  Items::Protocol& udp = *udp_.checksum->protocol;
  if (journey == nullptr) {
    if (!tcp.leaves || !udp.leaves) return;
    if (!protocol_->leaves) throw Error(DSB_REFUSED, "it has fields of TCP and of UDP, and so needs ipv4.protocol");
    tcp.leaves = protocol_->outgoing.integer == schemas::ip::tcp_number;
    udp.leaves = protocol_->outgoing.integer == schemas::ip::udp_number;
    return;
  }
  tcp.leaves = udp.leaves = false;
  for (const auto& [item, arrived] : journey->kept) item->protocol->leaves = true;
  const auto has_changed = [&](const NamedItem* item) {
    if (!item->protocol->leaves || !is_checksummed(*item)) return false;
    const auto is_it = [&](const auto& kept) { return kept.first == item; };
    const auto kept = std::find_if(journey->kept.begin(), journey->kept.end(), is_it);
    return !(item->outgoing == (kept == journey->kept.end() ? Value() : kept->second));
  };
  if (!tcp_.checksum->leaves && !udp_.checksum->leaves) return;
  if (std::any_of(items_->leaving().begin(), items_->leaving().end(), has_changed)) {
    tcp_.checksum->leaves = udp_.checksum->leaves = false;
  }
}

}  // namespace dsb::omnetpp_adapter
