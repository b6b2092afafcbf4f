#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "dsb/dsb.h"

namespace dsb::schemas {
class JsonDocument;
}

namespace dsb::backplane {

inline constexpr std::size_t max_name_length = 255;
inline constexpr std::size_t max_fixed_length = 1024;
inline constexpr std::size_t max_protocols = 0xffff;
inline constexpr std::size_t max_items = 0xffff;  ///< In one protocol.

struct ManifestItem {
  std::string name;
  dsb_type type = DSB_U8;    ///< DSB_U8 to DSB_BYTES.
  std::uint32_t length = 0;  ///< Of DSB_BYTES; 0 is variable.
  std::string unit;
  bool required = false;
  bool baggage = false;
};

struct ManifestProtocol {
  std::string name;
  bool required = false;
  bool baggage = false;
  std::vector<ManifestItem> items;
};

/// What one simulator registers. Names are unique.
struct Manifest {
  std::string simulator;  ///< What messages and tables call it: set it to the federate's name where there is one.
  std::vector<ManifestProtocol> protocols;
};

/// Throws schemas::InputError.
Manifest read_manifest(const schemas::JsonDocument& document);

std::string manifest_json(const Manifest& manifest);

/// Every protocol of schemas/protocols.
const Manifest& standard_manifest();

inline constexpr std::string_view name_rule = "a name has 1 to 255 printable ASCII characters";
bool is_valid_name(std::string_view name);

/// "u32", "bytes", or for a fixed length "bytes[16]".
std::string type_name(dsb_type type, std::uint32_t length = 0);

/// The size of a value; 0 if it varies.
std::uint32_t size_of(dsb_type type, std::uint32_t length = 0);

/// As `item "ttl" of "ipv4"`.
std::string item_title(std::string_view protocol, std::string_view item);

template <class Named>
void sort_by_name(std::vector<Named>& list) {
  std::sort(list.begin(), list.end(), [](const Named& left, const Named& right) { return left.name < right.name; });
}

template <class Named>
std::vector<std::string_view> names_in(const std::vector<Named>& list) {
  std::vector<std::string_view> names;
  names.reserve(list.size());
  for (const Named& entry : list) names.emplace_back(entry.name);
  return names;
}

/// The protocol or item of that name, or null.
template <class List>
auto* find_named(List& list, std::string_view name) {
  for (auto& entry : list) {
    if (entry.name == name) return &entry;
  }
  return static_cast<decltype(&list.front())>(nullptr);
}

}  // namespace dsb::backplane
