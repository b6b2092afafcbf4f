#pragma once

#include "journey.hpp"

namespace dsb::omnetpp_adapter {

/// The items of IPv4, TCP and UDP that the adapter itself needs, whether or not a message class has fields for them.
class Ipv4Items {
 public:
  explicit Ipv4Items(Items& items);

  [[nodiscard]] PacketId arrived_id() const { return id_from(&NamedItem::has_arrived, &NamedItem::incoming); }
  [[nodiscard]] PacketId leaving_id() const { return id_from(&NamedItem::leaves, &NamedItem::outgoing); }
  /// Whether a journey keeps the item even if a field takes it, to tell later whether the model changed it.
  [[nodiscard]] bool is_checksummed(const NamedItem& item) const;

  /// Call it once the fields are set, and before what the journey kept is.
  void complete(const Journey* journey, std::int64_t bytes);
  /// Call it last: a class may have fields for both TCP and UDP, and the model may have outdated a checksum.
  void reconcile(const Journey* journey);

 private:
  struct Transport {
    Transport(Items& items, const std::string& name);

    NamedItem* source_port;
    NamedItem* destination_port;
    NamedItem* checksum;
  };

  [[nodiscard]] PacketId id_from(bool NamedItem::* is_there, Value NamedItem::* value) const;

  Items* items_;
  NamedItem* source_;
  NamedItem* destination_;
  NamedItem* total_length_;
  NamedItem* identification_;
  NamedItem* protocol_;
  Transport tcp_;
  Transport udp_;
  NamedItem* sequence_;
  NamedItem* acknowledgment_;
  NamedItem* flags_;
  std::uint16_t next_identification_ = 0;
};

}  // namespace dsb::omnetpp_adapter
