#include "backplane/manifest.hpp"

#include <fmt/core.h>

#include <array>
#include <nlohmann/json.hpp>
#include <unordered_set>

#include "registration/standard_manifests.hpp"
#include "schemas/json_document.hpp"
#include "schemas/json_schemas.hpp"
#include "schemas/problems.hpp"
#include "schemas/text.hpp"

namespace dsb::backplane {
namespace {

struct TypeFacts {
  dsb_type type;
  std::string_view name;
  std::uint32_t size;
};

constexpr std::array<TypeFacts, 12> type_facts{{{DSB_U8, "u8", 1},
                                                {DSB_U16, "u16", 2},
                                                {DSB_U32, "u32", 4},
                                                {DSB_U64, "u64", 8},
                                                {DSB_I8, "i8", 1},
                                                {DSB_I16, "i16", 2},
                                                {DSB_I32, "i32", 4},
                                                {DSB_I64, "i64", 8},
                                                {DSB_F32, "f32", 4},
                                                {DSB_F64, "f64", 8},
                                                {DSB_BYTES, "bytes", 0},
                                                {DSB_BOOL, "bool", 1}}};

/// A type that is not one of dsb_type's has no name and no size.
TypeFacts facts_of(dsb_type type) {
  const auto* const found = std::ranges::find(type_facts, type, &TypeFacts::type);
  return found != type_facts.end() ? *found : TypeFacts{type, "", 0};
}

/// Reads a document that the schema accepts, and checks what a schema cannot.
class ManifestReader {
 public:
  explicit ManifestReader(const schemas::JsonDocument& document) : document_(document) {}

  Manifest read() {
    Manifest manifest{document_.root().at("simulator"), {}};
    Names names;
    for (const nlohmann::json& entry : document_.root().at("protocols")) {
      manifest.protocols.push_back(read_protocol(entry, names));
    }
    problems_.raise();
    return manifest;
  }

 private:
  using Names = std::unordered_set<std::string>;

  std::string read_name(const nlohmann::json& entry, Names& siblings) {
    const nlohmann::json& value = entry.at("name");
    std::string name = value;
    if (!is_valid_name(name)) problems_.add(document_.place(value), name_rule);
    if (!siblings.insert(name).second) problems_.add(document_.place(value), schemas::quote(name) + " is listed twice");
    return name;
  }

  ManifestProtocol read_protocol(const nlohmann::json& entry, Names& siblings) {
    ManifestProtocol protocol{
        read_name(entry, siblings), entry.value("required", false), entry.value("baggage", false), {}};
    if (!entry.contains("items")) return protocol;
    Names names;
    for (const nlohmann::json& item : entry.at("items")) protocol.items.push_back(read_item(item, names));
    return protocol;
  }

  ManifestItem read_item(const nlohmann::json& entry, Names& siblings) {
    ManifestItem item;
    item.name = read_name(entry, siblings);
    item.type = find_named(type_facts, entry.at("type").get<std::string>())->type;
    item.length = entry.value("length", 0U);
    item.unit = entry.value("unit", "");
    item.required = entry.value("required", false);
    item.baggage = entry.value("baggage", false);
    if (item.length != 0 && item.type != DSB_BYTES) {
      problems_.add(document_.place(entry.at("length")), "only an item of type \"bytes\" takes a length");
    }
    return item;
  }

  const schemas::JsonDocument& document_;
  schemas::Problems problems_;
};

}  // namespace

Manifest read_manifest(const schemas::JsonDocument& document) {
  document.validate(schemas::manifest_schema);
  return ManifestReader(document).read();
}

const Manifest& standard_manifest() {
  static const Manifest standard = [] {
    Manifest all{"standard", {}};
    for (const std::string_view text : standard_manifest_texts()) {
      const schemas::JsonDocument document(std::string(text), "a standard manifest");
      all.protocols.push_back(ManifestReader(document).read().protocols.at(0));
    }
    return all;
  }();
  return standard;
}

bool is_valid_name(std::string_view name) {
  const auto printable = [](char letter) { return letter >= ' ' && letter <= '~'; };
  return !name.empty() && name.size() <= max_name_length && std::all_of(name.begin(), name.end(), printable);
}

std::string type_name(dsb_type type, std::uint32_t length) {
  const std::string_view name = facts_of(type).name;
  return length == 0 ? std::string(name) : fmt::format("{}[{}]", name, length);
}

std::uint32_t size_of(dsb_type type, std::uint32_t length) { return type == DSB_BYTES ? length : facts_of(type).size; }

std::string item_title(std::string_view protocol, std::string_view item) {
  return fmt::format("item {} of {}", schemas::quote(item), schemas::quote(protocol));
}

}  // namespace dsb::backplane
