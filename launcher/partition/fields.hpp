#pragma once

#include <cstdint>
#include <vector>

#include "model/field.hpp"
#include "model/scenario.hpp"
#include "partition/load_graph.hpp"
#include "partition/partition.hpp"
#include "routing/expected_traffic.hpp"

namespace dsb::launcher {

/// A field's radios, with the work that each is expected to have.
struct FieldLoad {
  struct Radio {
    model::NodeIndex node = 0;
    model::Position start;
    double load = 0;
  };

  model::FieldCells cells;
  std::vector<Radio> radios;
  double hops = 0;
  double load = 0;
  model::Time lookahead{};
  std::uint32_t most_regions = 1;
};

std::vector<FieldLoad> survey_fields(const model::Scenario& scenario, const routing::ExpectedTraffic& traffic,
                                     FieldSplit split);

/// Cuts the graph of the wireless engine's pool, in which each radio of `fields` that may be split is a vertex. The
/// fields are first cut into regions by where their radios start. Returns the part of each vertex.
std::vector<std::uint32_t> cut_with_fields(const LoadGraph& graph,
                                           const model::CompactList<std::uint32_t>& vertex_of_node,
                                           const std::vector<FieldLoad>& fields, std::uint32_t parts,
                                           double duration_s);

/// Adds a border for each two regions of a field whose radios may hear each other.
void add_field_borders(const model::Network& network, const std::vector<FieldLoad>& fields, Partition& partition);

}  // namespace dsb::launcher
