#pragma once

#include <cstdint>
#include <vector>

#include "model/network.hpp"

/// The messages of RFC 3561, section 5. A request always asks for a gratuitous reply, and no other flag is used.
namespace dsb::wireless::aodv {

inline constexpr std::uint16_t port = 654;

enum class Type : std::uint8_t { request = 1, reply = 2, error = 3 };

struct Unreachable {
  model::Address destination = 0;
  std::uint32_t sequence = 0;
};

/// All but a route error's list.
struct Header {
  Type type = Type::request;
  bool unknown_sequence = false;
  std::uint8_t hop_count = 0;
  std::uint32_t request_id = 0;
  model::Address destination = 0;
  std::uint32_t destination_sequence = 0;
  model::Address originator = 0;
  std::uint32_t originator_sequence = 0;
  std::uint32_t lifetime_ms = 0;
};

struct Message : Header {
  std::vector<Unreachable> unreachable{};

  [[nodiscard]] bool is_hello() const { return type == Type::reply && destination == originator; }
  [[nodiscard]] std::size_t bytes() const {
    return type == Type::request ? 24 : type == Type::reply ? 20 : 4 + 8 * unreachable.size();
  }
};

}  // namespace dsb::wireless::aodv
