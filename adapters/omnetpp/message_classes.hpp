#pragma once

#include <map>
#include <typeindex>
#include <unordered_map>

#include "field.hpp"
#include "items.hpp"

namespace dsb::omnetpp_adapter {

/// A class of message, and the item that each of its fields is.
struct MessageClass {
  struct Binding {
    Field field;
    NamedItem* item;  ///< Null for a pointer.
  };

  std::string name;
  opp::cObjectFactory* factory = nullptr;
  std::vector<Binding> bindings;
  bool is_packet = false;
  bool has_ipv4_items = false;
  std::string obstacle;  ///< Why it cannot cross. That is an error only if one tries.
};

/// Registers the model's message classes as protocols.
class MessageClasses {
 public:
  /// `chosen` and `renamed` are the options dsb-messages and dsb-items.
  MessageClasses(Items& items, const std::string& chosen, const std::string& renamed);

  [[nodiscard]] bool have_ipv4_items() const;
  /// Null if there is none.
  [[nodiscard]] const MessageClass* find(const std::string& name) const;
  /// These throw unless the class can cross.
  [[nodiscard]] const MessageClass& named(const std::string& name) const;
  const MessageClass& of(const opp::cMessage& message);
  /// The class with the most fields among the items that have arrived, or else cPacket.
  [[nodiscard]] const MessageClass& best_for_arrival(bool must_be_packet) const;

 private:
  using Renamings = std::map<std::string, std::string>;

  void add(const opp::cClassDescriptor& descriptor, Items& items, const Renamings& renamings);
  void check_is_used(const std::string& field) const;
  [[nodiscard]] std::string names() const;

  std::map<std::string, MessageClass> classes_;
  std::unordered_map<std::type_index, const MessageClass*> by_type_;
};

}  // namespace dsb::omnetpp_adapter
