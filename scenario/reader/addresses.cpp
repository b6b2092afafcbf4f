// The scenario's own addresses, and the subnets behind outside simulators' nodes.

#include <arpa/inet.h>
#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "schemas/text.hpp"
#include "schemas/wording.hpp"
#include "sections.hpp"

namespace dsb::reader {
namespace {

std::string text_of(const model::Subnet& subnet) {
  return fmt::format("{}/{}", schemas::dotted(subnet.address), subnet.prefix_length);
}

model::Subnet read_subnet(const Value& value) {
  const std::string text = value.text();
  const std::size_t slash = std::min(text.find('/'), text.size());
  const char* const end = text.data() + text.size();
  in_addr address{};
  model::Subnet subnet;
  const auto [rest, error] = std::from_chars(std::min(text.data() + slash + 1, end), end, subnet.prefix_length);
  if (text.find(':') != std::string::npos) value.refuse(schemas::quote(text) + " is IPv6, and only IPv4 is routed");
  if (text.find('\0') != std::string::npos || inet_pton(AF_INET, text.substr(0, slash).c_str(), &address) != 1 ||
      error != std::errc() || rest != end || subnet.prefix_length > 32) {
    value.refuse(schemas::quote(text) +
                 R"( is not a subnet; write an address and a prefix length, as in "10.1.1.0/24")");
  }
  const std::uint64_t size = std::uint64_t{1} << (32 - subnet.prefix_length);
  subnet.address = static_cast<model::Address>(ntohl(address.s_addr) / size * size);
  const std::uint64_t first_octet = subnet.address >> 24U;
  const std::uint64_t last_octet = (subnet.address + size - 1) >> 24U;
  if (first_octet == 0 || (first_octet <= 127 && last_octet >= 127) || last_octet >= 224) {
    value.refuse(schemas::quote(text) +
                 " has addresses that no router forwards: 0.x.x.x, 127.x.x.x, or 224.0.0.0 and above");
  }
  if (subnet.address != ntohl(address.s_addr)) {
    value.refuse(fmt::format(R"({} has bits set beyond its prefix; write "{}", or /32 for the one address)",
                             schemas::quote(text), text_of(subnet)));
  }
  return subnet;
}

void read_own_addresses(model::Scenario& scenario, const Value& addresses) {
  const model::Subnet block = read_subnet(addresses);
  // A block's first and last addresses are no node's.
  const std::size_t room = std::max<model::Address>(block.end() - block.address, 2) - 2;
  if (scenario.network.nodes.size() > room) {
    addresses.refuse(fmt::format("{} has room for {}, and the scenario has {}; use a shorter prefix", text_of(block),
                                 schemas::counted(room, "node"), scenario.network.nodes.size()));
  }
  scenario.first_address = block.address + 1;
}

struct GivenSubnet {
  model::Subnet subnet;
  Value place;
};

void refuse_clashes(const Draft& draft, const std::vector<GivenSubnet>& given) {
  const model::Address first = draft.scenario.first_address;
  const auto last = static_cast<model::Address>(first + draft.scenario.network.nodes.size() - 1);
  for (std::size_t index = 0; index < given.size(); ++index) {
    const auto& [subnet, place] = given[index];
    if (subnet.address <= last && first < subnet.end()) {
      place.refuse(fmt::format(
          R"({} behind {} overlaps the scenario's own addresses, {} to {}; move those, with "addresses": "{}" for example)",
          text_of(subnet), draft.quoted_name(subnet.node), schemas::dotted(first), schemas::dotted(last),
          first >> 24U == 172 ? "100.64.0.0/10" : "172.16.0.0/12"));
    }
    if (index == 0 || given[index - 1].subnet.end() <= subnet.address) continue;
    const model::Subnet& other = given[index - 1].subnet;
    place.refuse(fmt::format("{} behind {} overlaps {} behind {}; an address can be behind only one node",
                             text_of(subnet), draft.quoted_name(subnet.node), text_of(other),
                             draft.quoted_name(other.node)));
  }
}

void read_ns3_node(Draft& draft, model::NodeIndex node, const Value& ns3_node) {
  const std::uint32_t federate = draft.pins[node].federate;
  if (federate == model::Placement::unpinned || !draft.scenario.federates[federate].is_ns3_program) {
    ns3_node.refuse(R"(applies only to a node whose "federate" has an "ns3_program")");
  }
  // An id becomes ns-3's own path to the node, which no name can be mistaken for.
  draft.scenario.aliases[node] = ns3_node.is_text() ? ns3_node.text() : fmt::format("/NodeList/{}", ns3_node.count());
}

}  // namespace

void read_addresses(Draft& draft, const Value& root) {
  if (root["addresses"]) read_own_addresses(draft.scenario, root["addresses"]);
  std::vector<GivenSubnet> given;
  root["nodes"].for_each([&](const Value& entry) {
    if (!entry["networks"] && !entry["ns3_node"]) return;
    const model::NodeIndex node = draft.node(entry["name"]);
    if (entry["ns3_node"]) read_ns3_node(draft, node, entry["ns3_node"]);
    if (draft.pins[node].engine != model::Engine::outside) {
      entry.forbid({"networks"}, R"(applies only to a node whose "federate" has a "command" or an "ns3_program")");
    }
    entry["networks"].for_each([&](const Value& text) {
      given.push_back({read_subnet(text), text});
      given.back().subnet.node = node;
    });
  });
  std::stable_sort(given.begin(), given.end(),
                   [](const GivenSubnet& a, const GivenSubnet& b) { return a.subnet.address < b.subnet.address; });
  refuse_clashes(draft, given);
  for (const GivenSubnet& one : given) draft.scenario.subnets.push_back(one.subnet);
}

}  // namespace dsb::reader
