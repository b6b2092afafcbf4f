// The registration calls of the C interface.

#include "c_api/guard.hpp"

namespace {

/// Runs `change(registry)`, which is an error once registration is complete.
template <class Change>
void amend(dsb_federate* federate, Change change) {
  dsb::backplane::guarded(federate, [&] { change(federate->registry()); });
}

template <class Change>
void amend(dsb_protocol* protocol, Change change) {
  if (protocol != nullptr) amend(protocol->federate, [&](auto& /*registry*/) { change(); });
}

template <class Change>
void amend(dsb_item* item, Change change) {
  if (item != nullptr) amend(item->protocol, change);
}

template <class Add>
dsb_protocol* add_protocol(dsb_federate* federate, Add add) {
  dsb_protocol* protocol = nullptr;
  amend(federate, [&](dsb::backplane::Registry& registry) {
    protocol = &add(registry);
    protocol->federate = federate;
  });
  return protocol;
}

}  // namespace

dsb_protocol* dsb_register_protocol(dsb_federate* federate, const char* name, unsigned flags) {
  return add_protocol(federate, [&](auto& registry) -> auto& { return registry.add_protocol(name, flags); });
}

dsb_protocol* dsb_register_from_manifest(dsb_federate* federate, const char* name, const char* path) {
  return add_protocol(federate, [&](auto& registry) -> auto& { return registry.add_from_manifest(name, path); });
}

void dsb_keep_protocol(dsb_federate* federate, const char* name) {
  amend(federate, [&](auto& registry) { registry.keep(name); });
}

void dsb_protocol_set_flag(dsb_protocol* protocol, unsigned flag, int on) {
  amend(protocol, [&] { protocol->set_flag(flag, on != 0); });
}

void dsb_protocol_on_exists(dsb_protocol* protocol, dsb_exists_fn exists, void* context) {
  amend(protocol, [&] { protocol->exists = {exists, context}; });
}

void dsb_protocol_exists_when(dsb_protocol* protocol, size_t offset, size_t size, const void* value) {
  amend(protocol, [&] { protocol->set_tag(offset, size, value); });
}

void dsb_protocol_on_import(dsb_protocol* protocol, dsb_notify_fn notify, void* context) {
  amend(protocol, [&] { protocol->on_import = {notify, context}; });
}

dsb_item* dsb_register_item(dsb_protocol* protocol, const char* name, dsb_type type, unsigned flags) {
  dsb_item* item = nullptr;
  amend(protocol, [&] { item = &protocol->add_item(name, type, flags); });
  return item;
}

dsb_item* dsb_register_field(dsb_protocol* protocol, const char* name, dsb_type type, size_t offset, size_t size) {
  dsb_item* item = nullptr;
  amend(protocol, [&] { item = &protocol->add_field(name, type, offset, size); });
  return item;
}

dsb_type dsb_item_type(const dsb_item* item) { return item == nullptr ? DSB_MANIFEST_TYPE : item->native_type; }

void dsb_item_set_flag(dsb_item* item, unsigned flag, int on) {
  amend(item, [&] { item->set_flag(flag, on != 0); });
}

void dsb_item_set_unit(dsb_item* item, const char* unit) {
  amend(item, [&] { item->set_unit(unit); });
}

void dsb_item_set_length(dsb_item* item, size_t length) {
  amend(item, [&] { item->set_length(length); });
}

void dsb_item_on_exists(dsb_item* item, dsb_exists_fn exists, void* context) {
  amend(item, [&] { item->exists = {exists, context}; });
}

void dsb_item_on_export(dsb_item* item, dsb_export_fn export_value, void* context) {
  amend(item, [&] { item->export_value = {export_value, context}; });
}

void dsb_item_on_import(dsb_item* item, dsb_import_fn import_value, void* context) {
  amend(item, [&] { item->import_value = {import_value, context}; });
}

void dsb_item_on_default(dsb_item* item, dsb_notify_fn set_default, void* context) {
  amend(item, [&] { item->set_default = {set_default, context}; });
}

void dsb_item_set_default(dsb_item* item, const void* value) {
  amend(item, [&] {
    item->set_default_value(value);
    item->set_default = {};
  });
}

void dsb_item_absent_when(dsb_item* item, const void* value) {
  amend(item, [&] {
    item->set_default_value(value);
    item->absent_at_default = true;
  });
}
