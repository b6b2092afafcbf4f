#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "model/network.hpp"

/// A part is what one federate needs of a network, and a part file is how the launcher hands it to an engine.
namespace dsb::part {

/// The nodes whose entry in `owners` is `federate`, with their routes, cells and captures, and every link and flow
/// with an end among them. A field comes with all its cells and radios, also those that are remote. `whole` has its
/// routes, and `owners` splits no other cell.
model::Network extract_part(const model::Network& whole, const std::vector<std::uint32_t>& owners,
                            std::uint32_t federate);

/// Hands `output` the bytes of a part file, piece by piece.
void write_part(const model::Network& part, const std::function<void(std::string_view)>& output);

/// Throws InputError if the file is unreadable, of another version, cut short or corrupt. Every index in the result is
/// in range.
model::Network read_part(const std::string& path);

/// Differs, but for chance, between networks that differ in anything other than their captures.
std::uint64_t digest(const model::Network& network);

}  // namespace dsb::part
