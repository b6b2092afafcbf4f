#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace dsb::backplane {

/// White space is ignored.
inline std::vector<std::uint8_t> from_hex(std::string text) {
  std::erase_if(text, [](char letter) { return letter == ' ' || letter == '\n'; });
  std::vector<std::uint8_t> bytes;
  for (std::size_t at = 0; at < text.size(); at += 2) bytes.push_back(std::stoi(text.substr(at, 2), nullptr, 16));
  return bytes;
}

}  // namespace dsb::backplane
