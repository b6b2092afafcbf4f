#include "items.hpp"

#include <cstring>
#include <dsb/registration.hpp>

namespace dsb::omnetpp_adapter {
namespace {

bool has_standard_manifest(const std::string& protocol) {
  return protocol == "ipv4" || protocol == "ipv6" || protocol == "tcp" || protocol == "udp" || protocol == "ieee80211";
}

std::ptrdiff_t export_item(const void* /*packet*/, void* room, std::size_t capacity, void* context) {
  const auto& item = *static_cast<const NamedItem*>(context);
  if (!item.leaves) return DSB_ABSENT;
  if (item.type != DSB_BYTES) return static_cast<std::ptrdiff_t>(store_number(item.type, item.outgoing, room));
  const std::string& bytes = item.outgoing.bytes;
  if (bytes.size() <= capacity) bytes.copy(static_cast<char*>(room), bytes.size());
  return static_cast<std::ptrdiff_t>(bytes.size());
}

}  // namespace

Items::Protocol& Items::add_protocol(const std::string& name, bool is_standard) {
  Protocol& protocol = protocols_[name];
  if (protocol.handle != nullptr) return protocol;
  protocol.handle = is_standard ? dsb_register_from_manifest(federate_, name.c_str(), nullptr)
                                : dsb_register_protocol(federate_, name.c_str(), DSB_BAGGAGE);
  const dsb_exists_fn leaves = [](const void* /*packet*/, void* context) {
    return static_cast<const Protocol*>(context)->leaves ? 1 : 0;
  };
  dsb_protocol_on_exists(protocol.handle, leaves, &protocol);
  return protocol;
}

NamedItem& Items::add(const std::string& name, dsb_type type, const std::string& unit) {
  Item& item = items_[name];
  if (item.owner != nullptr) return item;
  const std::string protocol = name.substr(0, name.find('.'));
  const bool is_standard = has_standard_manifest(protocol);
  item.owner = this;
  item.protocol = &add_protocol(protocol, is_standard);
  item.name = name;
  dsb_item* const handle = dsb_register_item(item.protocol->handle, name.substr(protocol.size() + 1).c_str(),
                                             is_standard ? DSB_MANIFEST_TYPE : type, is_standard ? 0 : DSB_BAGGAGE);
  if (!unit.empty()) dsb_item_set_unit(handle, unit.c_str());
  const dsb_import_fn import_item = [](void* /*packet*/, const void* value, std::size_t size, void* context) {
    auto& imported = *static_cast<Item*>(context);
    if (imported.type == DSB_BYTES) {
      imported.incoming.bytes.assign(static_cast<const char*>(value), size);
    } else {
      imported.incoming = load_number(imported.type, value);
    }
    imported.has_arrived = true;
    imported.owner->arrived_.push_back(&imported);
  };
  dsb_item_on_export(handle, &export_item, &item);
  dsb_item_on_import(handle, import_item, &item);
  if (dsb_error(federate_) != DSB_OK) throw Error(dsb_error(federate_), dsb_error_message(federate_));
  item.type = dsb_item_type(handle);
  return item;
}

void Items::forget_arrival() {
  for (Item* const item : arrived_) item->has_arrived = item->is_taken = false;
  arrived_.clear();
}

void Items::set(Item& item, Value value) {
  item.outgoing = std::move(value);
  item.leaves = item.protocol->leaves = true;
  leaving_.push_back(&item);
}

void Items::forget_departure() {
  for (Item* const item : leaving_) item->leaves = item->protocol->leaves = false;
  leaving_.clear();
}

}  // namespace dsb::omnetpp_adapter
