#include "registration/registry.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "messages/layout.hpp"
#include "schemas/input_error.hpp"
#include "schemas/json_document.hpp"
#include "schemas/spelling.hpp"
#include "schemas/text.hpp"

namespace dsb::backplane {
namespace {

template <class... Arguments>
[[noreturn]] void refuse_registration(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  throw schemas::InputError(fmt::format(format, std::forward<Arguments>(arguments)...));
}

std::string checked_name(const char* name, std::string_view kind) {
  std::string text = name == nullptr ? "" : name;
  if (!is_valid_name(text)) refuse_registration("{} {}: {}", kind, schemas::quote(text), name_rule);
  return text;
}

std::uint32_t checked_offset(std::size_t offset, const std::string& title) {
  if (offset > std::numeric_limits<std::int32_t>::max()) {
    refuse_registration("{} has the offset {}, which is not inside a packet", title, offset);
  }
  return static_cast<std::uint32_t>(offset);
}

bool is_integer(dsb_type type) { return (type >= DSB_U8 && type <= DSB_I64) || type == DSB_BOOL; }

/// An item that the manifest lacks is the simulator's own extension. The consensus points out near misses.
ManifestItem declared_by(const ManifestProtocol& pattern, const dsb_item& item) {
  const ManifestItem* known = find_named(pattern.items, item.declared.name);
  const dsb_type native = item.native_type;
  if (known == nullptr) {
    if (native != DSB_MANIFEST_TYPE) return item.declared;
    refuse_registration("{} has no type and is not in the manifest{}", item.title(),
                        schemas::suggest_choice(item.declared.name, names_in(pattern.items)));
  }
  if (native != DSB_MANIFEST_TYPE && native != known->type && !(is_integer(native) && is_integer(known->type))) {
    refuse_registration("{} is {} in the manifest, and cannot be held as {}", item.title(),
                        type_name(known->type, known->length), type_name(native));
  }
  return *known;
}

ManifestProtocol declaration_of(const dsb_protocol& protocol) {
  ManifestProtocol declared{protocol.name, protocol.required, protocol.baggage, {}};
  for (const auto& [name, item] : protocol.items) {
    if (!item.offset && !item.export_value && !item.import_value) {
      refuse_registration("{} is not a field, and has neither an export nor an import callback", item.title());
    }
    if (item.offset && (item.export_value || item.import_value)) {
      refuse_registration("{} is a field, so it takes no export or import callback", item.title());
    }
    declared.items.push_back(item.declared);
  }
  sort_by_name(declared.items);
  return declared;
}

}  // namespace

dsb_protocol& Registry::add_protocol(const char* name, unsigned flags) {
  const auto [entry, added] = protocols_.try_emplace(checked_name(name, "protocol"));
  if (!added) refuse_registration("protocol {} is registered twice", schemas::quote(name));
  dsb_protocol& protocol = entry->second;
  protocol.name = name;
  protocol.set_flag(flags, true);
  return protocol;
}

dsb_protocol& Registry::add_from_manifest(const char* name, const char* path) {
  dsb_protocol& protocol = add_protocol(name, 0);
  const Manifest manifest = path == nullptr ? standard_manifest() : read_manifest(schemas::JsonDocument::read(path));
  const ManifestProtocol* pattern = find_named(manifest.protocols, name);
  if (pattern == nullptr) {
    refuse_registration("protocol {} is not in {}{}", schemas::quote(name),
                        path == nullptr ? "the standard manifests" : path,
                        schemas::suggest_choice(name, names_in(manifest.protocols)));
  }
  protocol.pattern = *pattern;
  protocol.required = pattern->required;
  protocol.baggage = pattern->baggage;
  return protocol;
}

void Registry::keep(const char* name) { kept_.push_back(checked_name(name, "protocol")); }

Manifest Registry::manifest(const std::string& simulator) const {
  Manifest manifest{simulator, {}};
  for (const auto& [name, protocol] : protocols_) manifest.protocols.push_back(declaration_of(protocol));
  sort_by_name(manifest.protocols);
  for (const std::string& name : kept_) {
    if (protocols_.contains(name)) continue;
    refuse_registration("it is to register only some protocols, but has no {}{}", schemas::quote(name),
                        schemas::suggest_choice(name, names_in(manifest.protocols)));
  }
  std::erase_if(manifest.protocols, [this](const ManifestProtocol& protocol) { return !find(protocol.name); });
  return manifest;
}

const dsb_protocol* Registry::find(const std::string& name) const {
  if (!kept_.empty() && std::find(kept_.begin(), kept_.end(), name) == kept_.end()) return nullptr;
  const auto entry = protocols_.find(name);
  return entry == protocols_.end() ? nullptr : &entry->second;
}

}  // namespace dsb::backplane

namespace bp = dsb::backplane;

std::string dsb_item::title() const { return bp::item_title(protocol->name, declared.name); }

void dsb_item::set_flag(unsigned flag, bool on) {
  if (flag > (DSB_REQUIRED | DSB_BAGGAGE | DSB_BIG_ENDIAN)) bp::refuse_registration("{} has an unknown flag", title());
  if ((flag & DSB_REQUIRED) != 0) declared.required = on;
  if ((flag & DSB_BAGGAGE) != 0) declared.baggage = on;
  if ((flag & DSB_BIG_ENDIAN) == 0) return;
  if (!is_number()) bp::refuse_registration("{} is bytes, which have no byte order", title());
  big_endian = on;
}

void dsb_item::set_unit(const char* unit) {
  const std::string text = unit == nullptr ? "" : unit;
  if (text.size() > bp::max_name_length) bp::refuse_registration("the unit of {} is too long", title());
  declared.unit = text;
}

void dsb_item::set_length(std::size_t length) {
  if (is_number()) bp::refuse_registration("{} is a number, so it takes no length", title());
  if (length == 0 || length > bp::max_fixed_length) {
    bp::refuse_registration("{} has the fixed length {}, which must be from 1 to {}", title(), length,
                            bp::max_fixed_length);
  }
  const bool in_manifest = protocol->pattern && bp::find_named(protocol->pattern->items, declared.name) != nullptr;
  if ((in_manifest || offset) && length != declared.length) {
    bp::refuse_registration("{} is {}, and cannot be held as {}", title(), bp::type_name(DSB_BYTES, declared.length),
                            bp::type_name(DSB_BYTES, length));
  }
  declared.length = length;
}

void dsb_item::set_default_value(const void* value) {
  if (!is_number() || value == nullptr) {
    bp::refuse_registration("the default value of {} must be a number; for bytes, use a callback", title());
  }
  default_value = bp::load_sized(value, native_size);
}

void dsb_protocol::set_flag(unsigned flag, bool on) {
  if (flag > (DSB_REQUIRED | DSB_BAGGAGE)) {
    bp::refuse_registration("protocol {} has an unknown flag", dsb::schemas::quote(name));
  }
  if ((flag & DSB_REQUIRED) != 0) required = on;
  if ((flag & DSB_BAGGAGE) != 0) baggage = on;
}

void dsb_protocol::set_tag(std::size_t offset, std::size_t size, const void* value) {
  const std::string title = "the field that marks protocol " + dsb::schemas::quote(name);
  if (!std::has_single_bit(size) || size > 8 || value == nullptr) {
    bp::refuse_registration("{} needs a value of 1, 2, 4 or 8 bytes", title);
  }
  tag = {bp::checked_offset(offset, title), static_cast<std::uint32_t>(size), bp::load_sized(value, size)};
}

dsb_item& dsb_protocol::add_item(const char* item_name, dsb_type type, unsigned flags) {
  const auto [entry, added] = items.try_emplace(bp::checked_name(item_name, "item"));
  dsb_item& item = entry->second;
  if (!added) bp::refuse_registration("{} is registered twice", item.title());
  item.protocol = this;
  item.declared.name = item_name;
  if (type > DSB_BOOL || (type == DSB_MANIFEST_TYPE && !pattern)) {
    bp::refuse_registration("{} needs a type", item.title());
  }
  item.native_type = type;
  item.declared.type = type == DSB_BOOL ? DSB_U8 : type;
  if (pattern) item.declared = bp::declared_by(*pattern, item);
  if (type == DSB_MANIFEST_TYPE) item.native_type = item.declared.type;
  item.native_size = bp::size_of(item.native_type);
  item.set_flag(flags, true);
  return item;
}

dsb_item& dsb_protocol::add_field(const char* item_name, dsb_type type, std::size_t offset, std::size_t size) {
  dsb_item& item = add_item(item_name, type, 0);
  if (!item.is_number()) {
    item.set_length(size);
  } else if (size != item.native_size) {
    bp::refuse_registration("{} is {}, but its field has {} bytes", item.title(), bp::type_name(item.native_type),
                            size);
  }
  item.offset = bp::checked_offset(offset, item.title());
  return item;
}

const dsb_item* dsb_protocol::find(const std::string& item_name) const {
  const auto entry = items.find(item_name);
  return entry == items.end() ? nullptr : &entry->second;
}
