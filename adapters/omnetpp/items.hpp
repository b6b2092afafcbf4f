#pragma once

#include <dsb/dsb.h>

#include <map>
#include <vector>

#include "value.hpp"

namespace dsb::omnetpp_adapter {

/// The federate's protocols and items, which are known only at run time, with their values in the message that has
/// arrived and in the one that is leaving.
class Items {
 public:
  struct Protocol {
    dsb_protocol* handle = nullptr;
    bool leaves = false;
  };

  struct Item {
    Items* owner = nullptr;
    Protocol* protocol = nullptr;
    std::string name;  ///< With its protocol's: "ipv4.source".
    dsb_type type = DSB_MANIFEST_TYPE;
    Value incoming;
    Value outgoing;
    bool has_arrived = false;
    bool is_taken = false;  ///< What arrived went into the OMNeT++ message.
    bool leaves = false;
  };

  explicit Items(dsb_federate* federate) : federate_(federate) {}
  Items(const Items&) = delete;
  Items& operator=(const Items&) = delete;
  ~Items() = default;

  /// Registers "protocol.item", unless that is done. A standard protocol's manifest decides the type and unit.
  Item& add(const std::string& name, dsb_type type = DSB_MANIFEST_TYPE, const std::string& unit = "");

  [[nodiscard]] const std::vector<Item*>& arrived() const { return arrived_; }
  void forget_arrival();

  [[nodiscard]] const std::vector<Item*>& leaving() const { return leaving_; }
  void set(Item& item, Value value);
  void forget_departure();

 private:
  Protocol& add_protocol(const std::string& name, bool is_standard);

  dsb_federate* federate_;
  std::map<std::string, Protocol> protocols_;
  std::map<std::string, Item> items_;
  std::vector<Item*> arrived_;
  std::vector<Item*> leaving_;
};

using NamedItem = Items::Item;

}  // namespace dsb::omnetpp_adapter
