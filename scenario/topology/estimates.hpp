#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "drawing.hpp"

/// Supplies the rates and delays that a file leaves out, and says so in the notes.
namespace dsb::topology {

struct PartialLink {
  std::array<std::uint32_t, 2> ends{};
  const DrawnEdge* edge = nullptr;
  std::optional<std::uint64_t> rate_bps;
  std::optional<Time> delay;
  const PartialLink* reverse = nullptr;  ///< The other direction, if it has an edge of its own.
};

// estimates.cpp
double great_circle_km(const Point& one, const Point& other);
Time fibre_delay(double km);

void estimate_rates(std::vector<PartialLink>& links, std::optional<std::uint64_t> given,
                    std::vector<std::string>& notes);

void estimate_delays(std::vector<PartialLink>& links, const std::vector<DrawnNode>& nodes, std::optional<Time> given,
                     std::vector<std::string>& notes);

// places.cpp
/// Leaves `degrees` only to the nodes that are on the globe, and gives a delay to each link that has a usable length.
void use_places_and_lengths(Drawing& drawing, std::vector<PartialLink>& links, bool has_default_delay);

// access_links.cpp
/// For a drawing in which some node has `access`. Adds a host and its link for each.
void attach_hosts(const Drawing& drawing, Topology& topology);

}  // namespace dsb::topology
