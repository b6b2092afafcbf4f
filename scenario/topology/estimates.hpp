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
  std::optional<std::uint64_t> rate_bps;
  std::optional<Time> delay;
};

void estimate_rates(std::vector<PartialLink>& links, std::optional<std::uint64_t> given,
                    std::vector<std::string>& notes);

void estimate_delays(std::vector<PartialLink>& links, const std::vector<DrawnNode>& nodes, std::optional<Time> given,
                     std::vector<std::string>& notes);

}  // namespace dsb::topology
