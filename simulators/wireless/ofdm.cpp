#include "wireless/ofdm.hpp"

#include <stdexcept>
#include <string>

namespace dsb::wireless {

Rate rate_of(std::uint64_t rate_bps) {
  for (std::size_t index = 0; index < model::radio_rates_mbps.size(); ++index) {
    if (rate_bps == std::uint64_t{model::radio_rates_mbps[index]} * 1'000'000) return static_cast<Rate>(index);
  }
  throw std::invalid_argument("802.11a has no rate of " + std::to_string(rate_bps) +
                              " bps; use 6, 9, 12, 18, 24, 36, 48 or 54 Mbps");
}

}  // namespace dsb::wireless
