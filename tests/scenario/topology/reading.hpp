#pragma once

#include <gmock/gmock.h>

#include <string>
#include <utility>

#include "support/files.hpp"
#include "support/refusal.hpp"
#include "topology/topology.hpp"

/// What the tests of topologies share.
namespace dsb::topology {

using testing::_;
using testing::Contains;
using testing::FieldsAre;
using testing::Not;
using testing::Optional;

inline std::string corpus(const std::string& name) { return source_path("tests/scenario/topology/corpus/" + name); }

inline Topology read_corpus(const std::string& name) { return read_topology(Source::read(corpus(name))); }

inline Topology parse_topology(std::string bytes, const std::string& name = "net",
                               const TopologyDefaults& defaults = {}) {
  return read_topology(Source(std::move(bytes), name), defaults);
}

inline std::string topology_refusal(const std::string& text) {
  return refusal_of([&] { parse_topology(text); });
}

inline std::string gml_edge(const std::string& edge, const std::string& graph = "") {
  return "graph [ node [ id 1 ] node [ id 2 ]\nedge [ source 1 target 2 " + edge + " ] " + graph + " ]";
}

inline TopologyLink link_of(const std::string& text, const TopologyDefaults& defaults = {}) {
  return parse_topology(text, "net", defaults).links.at(0);
}

/// With a bar after each.
inline std::string names_in(const Topology& topology) {
  std::string names;
  for (const TopologyNode& node : topology.nodes) names += node.name + "|";
  return names;
}

inline std::string notes_on(const Topology& topology) {
  std::string notes;
  for (const std::string& note : topology.notes) notes += note + "\n";
  return notes;
}

inline auto IsLink(std::uint32_t first, std::uint32_t second, const Direction& forward, const Direction& reverse) {
  return FieldsAre(ElementsAre(first, second), forward, reverse);
}

inline auto IsLink(std::uint32_t first, std::uint32_t second, std::uint64_t rate_bps, Time delay, double loss = 0,
                   double weight = 1) {
  return IsLink(first, second, {rate_bps, delay, loss, weight}, {rate_bps, delay, loss, weight});
}

inline void PrintTo(const TopologyLink& link, std::ostream* out) {
  *out << link.ends[0] << "-" << link.ends[1];
  for (const Direction& way : {link.forward, link.reverse}) {
    *out << " (" << way.rate_bps << " bps, " << way.delay.count() << " ns, " << way.loss << ", " << way.weight << ")";
  }
}

inline constexpr std::uint64_t mbps = 1'000'000;
inline constexpr std::uint64_t gbps = 1'000'000'000;

}  // namespace dsb::topology
