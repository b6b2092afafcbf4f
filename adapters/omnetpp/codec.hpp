#pragma once

#include <optional>

#include "attributes.hpp"
#include "ipv4_items.hpp"
#include "message_classes.hpp"

namespace dsb::omnetpp_adapter {

/// What the backplane's nanosecond does not say about an arrival.
struct Timing {
  opp::SimTime exact;
  opp::SimTime sent_at;
  opp::SimTime duration;   ///< Of its transmission.
  opp::SimTime remaining;  ///< Of that duration, at `exact`.
};

/// Turns an OMNeT++ message, with those that it encapsulates, into items and back.
class Codec {
 public:
  struct Options {
    std::string messages;
    std::string items;
    bool ipv4 = false;
  };

  /// Registers the protocols.
  Codec(dsb_federate* federate, const Options& options);

  [[nodiscard]] const MessageClasses& classes() const { return classes_; }
  /// Null unless the federate exchanges IPv4 packets.
  [[nodiscard]] const Ipv4Items* ipv4() const { return ipv4_ ? &*ipv4_ : nullptr; }

  /// Sets the items for the next send. Returns the message's journey, if it has one.
  Journey* load(opp::cMessage& message, const Timing& timing);

  /// Nothing unless the arrival comes straight from OMNeT++.
  [[nodiscard]] std::optional<Timing> arrived_timing(Time time) const;
  /// Builds what has arrived. `usual` may be null, and is for what does not name a class that this model has.
  std::unique_ptr<opp::cMessage> unload(Time time, Bytes baggage, const MessageClass* usual, Ledger& ledger);

 private:
  struct Layer {
    opp::cMessage* message;
    const MessageClass* type;
  };

  void add_envelope();
  void find_layers(opp::cMessage& outermost);
  Journey* find_journey(std::size_t& carrier) const;
  [[nodiscard]] std::optional<std::size_t> ipv4_layer() const;
  void load_attributes();
  void load_fields(const Layer& layer);
  void pack_layer(const Layer& layer, std::string& packed);
  void load_kept(const Journey& journey);

  const MessageClass& choose_class(const MessageClass* usual, bool& understands_envelope) const;
  void unload_attributes(opp::cMessage& message);
  void unload_fields(const Layer& layer);
  void unpack_layers(Unpacker unpacker);
  void write_field(const Layer& layer, const Field& field, const Value& value);
  void start_journey(Bytes baggage, bool understands_envelope, Ledger& ledger);

  Report report_;
  Items items_;
  MessageClasses classes_;
  std::optional<Ipv4Items> ipv4_;

  // The protocol "omnetpp".
  NamedItem* class_ = nullptr;
  NamedItem* created_at_ = nullptr;
  NamedItem* encapsulated_ = nullptr;
  NamedItem* carrier_ = nullptr;
  std::array<NamedItem*, std::tuple_size_v<decltype(attributes)>> attributes_{};
  std::array<std::pair<NamedItem*, opp::SimTime Timing::*>, 4> timing_{};

  std::vector<Layer> layers_;  // Of the message at hand, from the outermost.
  bool has_rounded_a_time_ = false;
};

}  // namespace dsb::omnetpp_adapter
