#include <nlohmann/json.hpp>

#include "backplane/consensus.hpp"
#include "backplane/manifest.hpp"

namespace dsb::backplane {
namespace {

using OrderedJson = nlohmann::ordered_json;

OrderedJson describe(const ManifestItem& item) {
  OrderedJson entry{{"name", item.name}, {"type", type_name(item.type)}};
  if (item.length != 0) entry["length"] = item.length;
  if (!item.unit.empty()) entry["unit"] = item.unit;
  entry["required"] = item.required;
  entry["baggage"] = item.baggage;
  return entry;
}

OrderedJson describe(const ManifestProtocol& protocol) {
  OrderedJson items = OrderedJson::array();
  for (const ManifestItem& item : protocol.items) items.push_back(describe(item));
  return {{"name", protocol.name}, {"required", protocol.required}, {"baggage", protocol.baggage}, {"items", items}};
}

void add_roles(OrderedJson& entry, std::size_t id, const std::vector<Role>& roles) {
  entry["id"] = id;
  for (const Role role : roles) entry["roles"].push_back(name_of(role));
}

std::string indented(const OrderedJson& document) {
  return document.dump(2, ' ', false, OrderedJson::error_handler_t::replace) + "\n";
}

}  // namespace

std::string manifest_json(const Manifest& manifest) {
  OrderedJson protocols = OrderedJson::array();
  for (const ManifestProtocol& protocol : manifest.protocols) protocols.push_back(describe(protocol));
  return indented({{"version", 1}, {"simulator", manifest.simulator}, {"protocols", protocols}});
}

std::string consensus_json(const Consensus& consensus) {
  OrderedJson protocols = OrderedJson::array();
  for (std::size_t id = 0; id < consensus.protocols.size(); ++id) {
    const ProtocolRoles& roles = consensus.roles[id];
    OrderedJson entry = describe(consensus.protocols[id]);
    add_roles(entry, id, roles.protocol);
    for (std::size_t item = 0; item < roles.items.size(); ++item)
      add_roles(entry["items"][item], item, roles.items[item]);
    protocols.push_back(std::move(entry));
  }
  return indented({{"version", 1},
                   {"ok", consensus.errors.empty()},
                   {"simulators", consensus.simulators},
                   {"protocols", protocols},
                   {"errors", consensus.errors},
                   {"warnings", consensus.warnings},
                   {"notes", consensus.notes}});
}

}  // namespace dsb::backplane
