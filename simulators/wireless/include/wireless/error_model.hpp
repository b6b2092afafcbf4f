#pragma once

#include "wireless/ofdm.hpp"

namespace dsb::wireless {

/// The expected number of decoding errors per data bit at a signal to interference and noise ratio (not in dB).
/// A frame survives with probability exp(-errors summed over its bits). Exactly 0 where errors are negligible.
double errors_per_bit(Rate rate, double sinr);

}  // namespace dsb::wireless
