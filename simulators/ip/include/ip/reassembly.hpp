#pragma once

#include <chrono>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "kernel/carried.hpp"
#include "kernel/tally.hpp"

namespace dsb::ip {

/// Joins the fragments that reach one host (RFC 791, section 3.2).
class Reassembly {
 public:
  /// From a datagram's first fragment to come (RFC 1122, section 3.3.2).
  static constexpr model::Time patience = std::chrono::seconds(60);

  /// What follows the IP header of the whole datagram, if this packet is or completes one. Times never fall.
  std::optional<std::vector<std::uint8_t>> add(model::Time now, const kernel::IpView& ip, std::uint8_t protocol,
                                               const kernel::IpExtras& extras);

 private:
  using Key = std::tuple<std::uint32_t, std::uint16_t, std::uint8_t>;  // Source, identification, protocol.

  struct Partial {
    model::Time began{};
    std::vector<std::uint8_t> bytes;
    std::multimap<std::size_t, std::size_t> pieces;  ///< Where each begins and ends.
    std::optional<std::size_t> size;                 ///< Once the last fragment has come.

    [[nodiscard]] bool is_whole() const;
  };

  void forget_before(model::Time time);

  std::map<Key, Partial> partials_;
  std::deque<std::pair<model::Time, Key>> beginnings_;
};

}  // namespace dsb::ip
