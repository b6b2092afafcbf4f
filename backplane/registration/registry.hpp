#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "backplane/manifest.hpp"

namespace dsb::backplane {

template <class Function>
struct Callback {
  Function function = nullptr;
  void* context = nullptr;

  explicit operator bool() const { return function != nullptr; }

  template <class... Arguments>
  auto operator()(Arguments... arguments) const {
    return function(arguments..., context);
  }
};

/// The bytes of a native packet that say whether it holds a protocol.
struct Tag {
  std::uint32_t offset = 0;
  std::uint32_t size = 0;  ///< 0: there is no tag.
  std::uint64_t value = 0;
};

}  // namespace dsb::backplane

/// How a simulator holds one item.
struct dsb_item {
  template <class Function>
  using Callback = dsb::backplane::Callback<Function>;

  dsb_protocol* protocol = nullptr;
  dsb::backplane::ManifestItem declared;
  dsb_type native_type = DSB_U8;
  std::uint32_t native_size = 0;  ///< Of a number.
  bool big_endian = false;
  std::optional<std::uint32_t> offset;         ///< In the native packet, if the item is a field.
  std::optional<std::uint64_t> default_value;  ///< The bits of a native number.
  bool absent_at_default = false;
  Callback<dsb_exists_fn> exists;
  Callback<dsb_export_fn> export_value;
  Callback<dsb_import_fn> import_value;
  Callback<dsb_notify_fn> set_default;

  [[nodiscard]] bool is_number() const { return native_type != DSB_BYTES; }
  [[nodiscard]] bool is_imported() const { return offset || import_value; }
  /// A number whose bytes are the same in the packet and in the message.
  [[nodiscard]] bool is_plain_number() const { return is_number() && native_type == declared.type && !big_endian; }
  [[nodiscard]] bool is_plain_field() const { return offset && is_plain_number(); }
  /// As `item "ttl" of "ipv4"`.
  [[nodiscard]] std::string title() const;

  void set_flag(unsigned flag, bool on);
  void set_unit(const char* unit);
  void set_length(std::size_t length);
  void set_default_value(const void* value);

  /// Between the bits of a native number and those of its slot. Throw MessageError if it does not fit.
  [[nodiscard]] std::uint64_t to_wire(std::uint64_t native) const;
  [[nodiscard]] std::uint64_t to_native(std::uint64_t wire) const;
};

/// How a simulator holds one protocol.
struct dsb_protocol {
  dsb_federate* federate = nullptr;
  std::string name;
  bool required = false;
  bool baggage = false;
  std::optional<dsb::backplane::ManifestProtocol> pattern;  ///< The manifest that it was registered from.
  dsb::backplane::Tag tag;
  dsb::backplane::Callback<dsb_exists_fn> exists;
  dsb::backplane::Callback<dsb_notify_fn> on_import;
  std::unordered_map<std::string, dsb_item> items;

  void set_flag(unsigned flag, bool on);
  void set_tag(std::size_t offset, std::size_t size, const void* value);
  dsb_item& add_item(const char* item_name, dsb_type type, unsigned flags);
  dsb_item& add_field(const char* item_name, dsb_type type, std::size_t offset, std::size_t size);
  [[nodiscard]] const dsb_item* find(const std::string& item_name) const;
};

namespace dsb::backplane {

/// What one simulator registers. Misuse throws schemas::InputError.
class Registry {
 public:
  dsb_protocol& add_protocol(const char* name, unsigned flags);
  /// A null `path` means the standard manifests.
  dsb_protocol& add_from_manifest(const char* name, const char* path);
  void keep(const char* name);

  /// Checks that every item can be exported, and lists the protocols that are kept, sorted by name.
  [[nodiscard]] Manifest manifest(const std::string& simulator) const;

  /// Null for a protocol that is not registered, or not kept.
  [[nodiscard]] const dsb_protocol* find(const std::string& name) const;

 private:
  std::unordered_map<std::string, dsb_protocol> protocols_;
  std::vector<std::string> kept_;
};

}  // namespace dsb::backplane
